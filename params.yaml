# Change a value, then run `dvc repro`.

# Of this file's format. `difusa upgrade` keeps it current.
version: 1

# Public data sets to put in data/raw/NAME. Your own files need no entry.
downloads: [graz, system_50]

# Solar stations. Each may override any section from quality to resource.
stations:
  graz:
    title: Graz                 # The station's name in the report.
    folder: data/raw/graz       # Holds the station's raw files.
    files: FHW__array_ArcS__2017-01-01__2017-12-31__1m__UTC.csv # A pattern for the files inside the folder.
    credit: Fernheizwerk Graz, from the SunPeek project's example data; CC BY-SA 4.0 # Who made the data, and their licence, for the report.
    latitude: 47.0472           # Degrees north.
    longitude: 15.4364          # Degrees east; west is negative.
    altitude: 344.0             # Metres above sea level.
    timezone: UTC               # Of timestamps that carry no offset: an IANA name, or a fixed offset such as UTC-03:00.
    label: start                # Where a timestamp lies in its averaging interval: start, end, centre or instant.
    step_minutes: null          # Minutes that one value stands for. Taken from the spacing of the timestamps if left out.
    date_order: null            # Of dates such as 01/02/03: dmy, mdy or ymd.
    decimal: null               # The decimal mark in numbers such as 1.234 and 1,234: point or comma.
    sheet: null                 # The one sheet of a workbook to read. Every sheet with a table is read if left out.
    encoding: null              # Of text files, such as cp1250. If left out: Unicode, or else Windows-1252.
    year: null                  # The year of files that give none.
    columns: {time: timestamps_UTC, ghi: rd_ghi, dni: rd_dni, poa_global: rd_gti, temp_air: te_amb, relative_humidity: rh_amb, wind_speed: ve_wind} # A variable (or time, or device), and its column in the files; none leaves it out.
    where: {}                   # A column, and the value that a row must have there to be read.
    units: {temp_air: K, relative_humidity: fraction} # difusa's name for a variable, and its unit in the files.
    missing: []                 # Numbers or words that mean "no value", besides the usual ones such as -999 and NaN.
    filled_from: {}             # A variable, and a column that its gaps were filled from; values equal to it are dropped.
    prefer: []                  # Names or patterns of the files that win where files disagree, the strongest first.
    modelled: false             # True if the values come from a model, such as a satellite's, and not from instruments.
    sensor_tilt: null           # Degrees from horizontal of a tilted sensor, from which GHI is derived if there is none.
    sensor_azimuth: null        # Its degrees east of north, so that 180 is south; on a tracker, those of the axis.
    sensor_tracker: false       # True if that sensor turns with a horizontal single-axis tracker.
    models: [peers, polynomial, mlp, classifier, site_model] # The Kd models to run here.
    second_source: null         # A satellite series or a nearby station, in the same folder: for gaps, P50 and P90.
    quality: {}
    features: {}
    split: {}
    resource: {}
    peers: {}
    polynomial: {}
    mlp: {}
    classifier: {}
    site_model: {}
    estimators: {}

# PV plants. Each may override quality, power and losses.
plants:
  system_50:
    title: PVDAQ system 50      # The plant's name in the report.
    folder: data/raw/system_50  # Holds all the plant's raw files.
    credit: NREL (PVDAQ and NSRDB), as packaged in pvanalytics 0.2.2 (MIT licence) # Who made the data, and their licence, for the report.
    latitude: 39.7406           # Degrees north.
    longitude: -105.1775        # Degrees east; west is negative.
    altitude: 1795.0            # Metres above sea level.
    tilt: null                  # Degrees from horizontal. Estimated from clear days if left out.
    azimuth: null               # Degrees east of north. Estimated from clear days if left out.
    tracker: false              # True for horizontal single-axis trackers; azimuth is then that of their axis.
    max_angle: null             # Degrees that a tracker turns from horizontal. Estimated from clear days if left out.
    gcr: null                   # A tracker's ground coverage ratio; 0 if it does not backtrack. Estimated if left out.
    orientations: []            # For arrays that face several ways, each as TILT/AZIMUTH or TILT/AZIMUTH/KW.
    capacity_kw: null           # The modules' rated power in kW, for the performance ratio and the specific yield.
    inverter_kw: {}             # The modules' rated kW at each inverter, by its name. Estimated if left out.
    baseline: null              # Clean, healthy days as START/END, both included. If left out, the best periods.
    cleanings: []               # Days on which the modules were cleaned, such as 2020-03-01.
    kd_model: builtin/difusa    # Splits GHI where plane-of-array irradiance is not measured: builtin/NAME or STATION/MODEL.
    sources:                    # Inverter, weather station, rain gauge: each with its own files, step and clock.
      inverter:
        files: system_50_ac_power_2_full_DST.parquet # A pattern for the files inside the folder.
        credit: ''              # Who made the data, and their licence, for the report.
        latitude: null          # Degrees north.
        longitude: null         # Degrees east; west is negative.
        altitude: null          # Metres above sea level.
        timezone: null          # Of timestamps that carry no offset: an IANA name, or a fixed offset such as UTC-03:00.
        label: instant          # Where a timestamp lies in its averaging interval: start, end, centre or instant.
        step_minutes: null      # Minutes that one value stands for. Taken from the spacing of the timestamps if left out.
        date_order: null        # Of dates such as 01/02/03: dmy, mdy or ymd.
        decimal: null           # The decimal mark in numbers such as 1.234 and 1,234: point or comma.
        sheet: null             # The one sheet of a workbook to read. Every sheet with a table is read if left out.
        encoding: null          # Of text files, such as cp1250. If left out: Unicode, or else Windows-1252.
        year: null              # The year of files that give none.
        columns: {power: ac_power_2} # A variable (or time, or device), and its column in the files; none leaves it out.
        where: {}               # A column, and the value that a row must have there to be read.
        units: {}               # difusa's name for a variable, and its unit in the files.
        missing: []             # Numbers or words that mean "no value", besides the usual ones such as -999 and NaN.
        filled_from: {}         # A variable, and a column that its gaps were filled from; values equal to it are dropped.
        prefer: []              # Names or patterns of the files that win where files disagree, the strongest first.
        modelled: false         # True if the values come from a model, such as a satellite's, and not from instruments.
      weather:
        files: system_50_ac_power_2_full_DST_psm3.parquet # A pattern for the files inside the folder.
        credit: ''              # Who made the data, and their licence, for the report.
        latitude: null          # Degrees north.
        longitude: null         # Degrees east; west is negative.
        altitude: null          # Metres above sea level.
        timezone: null          # Of timestamps that carry no offset: an IANA name, or a fixed offset such as UTC-03:00.
        label: instant          # Where a timestamp lies in its averaging interval: start, end, centre or instant.
        step_minutes: null      # Minutes that one value stands for. Taken from the spacing of the timestamps if left out.
        date_order: null        # Of dates such as 01/02/03: dmy, mdy or ymd.
        decimal: null           # The decimal mark in numbers such as 1.234 and 1,234: point or comma.
        sheet: null             # The one sheet of a workbook to read. Every sheet with a table is read if left out.
        encoding: null          # Of text files, such as cp1250. If left out: Unicode, or else Windows-1252.
        year: null              # The year of files that give none.
        columns: {ghi: ghi, temp_air: temp_air} # A variable (or time, or device), and its column in the files; none leaves it out.
        where: {}               # A column, and the value that a row must have there to be read.
        units: {}               # difusa's name for a variable, and its unit in the files.
        missing: []             # Numbers or words that mean "no value", besides the usual ones such as -999 and NaN.
        filled_from: {}         # A variable, and a column that its gaps were filled from; values equal to it are dropped.
        prefer: []              # Names or patterns of the files that win where files disagree, the strongest first.
        modelled: true          # True if the values come from a model, such as a satellite's, and not from instruments.
    prepared: null              # Ready daily series, instead of sources.
    quality: {}                 # Overrides the section of this name, for this plant.
    power: {}                   # Overrides the section of this name, for this plant.
    losses: {}                  # Overrides the section of this name, for this plant.

# Thresholds and repairs of quality control.
quality:
  sensor_tilt: null             # Degrees from horizontal of a tilted sensor, from which GHI is derived if there is none.
  sensor_azimuth: null          # Its degrees east of north, so that 180 is south; on a tracker, those of the axis.
  sensor_tracker: false         # True if that sensor turns with a horizontal single-axis tracker.
  repair_clock: true            # True moves the timestamps of periods that disagree with the sun; false keeps them.
  subtract_night_offset: true   # True subtracts a lasting offset that the nights show; false keeps it.
  shadow_ring: null             # Its width and radius in metres, if DHI is measured under a ring and not yet corrected.
  maintenance: []               # The logbook: a file such as log.csv, or a list of its entries. See docs/how-to/logbook.md.
  max_zenith: 85.0              # Degrees. Beyond it the sun counts as low: such rows are kept, and are not daylight.
  min_irradiance: -4.0          # W/m². The lowest possible reading in daylight.
  max_night_offset: 4.0         # W/m². Nights whose median lies further from zero show an offset.
  closure_tolerance: 0.08       # Largest departure of GHI / (DHI + DNI cos Z) from 1, at zeniths below 75°.
  closure_tolerance_low_sun: 0.15 # The same, at zeniths from 75°.
  closure_drift_tolerance: 0.05 # The same, for the median of nine days' totals.
  max_kd: 1.05                  # Largest DHI / GHI at zeniths below 75°; 0.05 more is allowed from there.
  max_kt: 1.35                  # Largest clearness index.
  max_hourly_kt: 0.86           # Largest clearness index of a whole hour at sea level; 0.06 is added per km of altitude.
  tracker_minutes: 60.0         # Minutes of bright sky without any beam that show a stopped tracker.
  stale_minutes: 15.0           # Minutes from which equal values, or values on a straight line, are a fault.
  bad_day_share: 0.3            # A day fails as a whole if more than this share of its daylight rows fail; 1 for never.
  horizon: true                 # True looks for obstacles that hide the sun.
  thresholds: {}                # Settings of single tests, such as min_kd. See docs/reference/generated/quality-tests.md.

# Averaging, and the rows that Kd models learn from and are scored on.
features:
  step_minutes: 60              # Length of the means. A coarser record keeps its own step.
  min_coverage: 0.8             # Share of an interval that must hold good values for its mean to count.
  max_zenith: 85.0              # Degrees. Rows with a lower sun are neither learnt from nor scored.
  min_ghi: 20.0                 # W/m². Darker rows are neither learnt from nor scored.
  train_until: null             # A date, such as "2024-03-31". Models see no later rows, so later files retrain nothing.
  extra: {}                     # Your own predictors, as NAME: custom.MODULE.FUNCTION. Each turns the table into a Series.

# One split into training, validation and test rows, shared by all models.
split:
  method: days                  # Random whole days; periods or whole years in order; or random rows, which flatters models.
  validation: 0.15              # Share that stops training and chooses between models.
  test: 0.15                    # Share that is only ever scored.
  seed: 0                       # For the random methods.

# The published Kd models.
peers:
  models: [erbs, boland, orgill_hollands, louche, bassetto, disc, dirint, brl, engerer2, starke, yang4, yang5] # Training rows choose the climate of starke and yang5, unless it is named, as in starke_c.
  refit: true                   # Also fit each model's coefficients to the station.

# Kd as a polynomial in Kt.
polynomial:
  degree: 4                     # Of the polynomial that is saved and compared with the other models.
  compare: [1, 2, 3, 4, 5, 6]   # Other degrees to tabulate beside it.

# Bassetto et al.'s networks: one hidden layer, trained by Levenberg-Marquardt.
mlp:
  hidden_units: 25              # Size of the one hidden layer.
  activation: tanh              # Of the hidden layer. The study has tanh; others are sigmoid, relu, elu, gelu and softplus.
  combinations: study           # study (C1 to C9), all (every subset of variables), or a list: [C2, [kt, temp_air]].
  variables: [kt, ghi_extra, ghi, dni, lwd, par, declination, poa_global, temp_air] # The inputs that `combinations: all` ranks. Each one more doubles the time.
  restarts: 5                   # Fits from different random weights; the best on validation is kept.
  max_epochs: 1000              # Most iterations of one fit.
  patience: 6                   # A fit stops after this many epochs in a row without a lower validation error.
  seed: 0                       # For the starting weights.

# Santos Muñoz's network, which treats Kd as one of evenly spaced classes.
classifier:
  epochs: 100                   # Passes over the training rows. The study made 750.
  classes: 101                  # Values of Kd from 0 to 1: 101 gives steps of 0.01.
  layers: [128, 128, 128]       # Units in each hidden layer.
  activation: relu              # Of the hidden layers. The study has relu; others are tanh, sigmoid, elu, gelu and silu.
  dropout: 0.0                  # Share of each hidden layer's units that is switched off at each training step.
  inputs: [ghi, day_of_year, hour] # Columns of the modelling table, further columns, extra predictors or satellite_kd.
  batch_size: 128               # Rows in each step of the optimizer.
  loss: sparse_categorical_crossentropy # One of Keras's, on the probabilities; or ranked_probability, which favours near misses.
  optimizer: adam               # One of Keras's, such as adam, adamw, nadam, rmsprop or sgd, with its default settings.
  learning_rate: 0.001          # Of the optimizer.
  target: measured              # The station's own Kd, or Kd computed from GHI by Erbs, which is far easier to learn.
  seed: 0                       # For the starting weights, the order of the rows and dropout.

# Adapting the pretrained model to a station.
site_model:
  weather: [temp_air, relative_humidity, lwd, poa_global, par] # Variables to use besides GHI, where the station has them. The model also works without.
  seed: 0                       # For the order of the training rows.

# Your models, as NAME: {class: sklearn.svm.SVR, inputs: [kt]} or {keras: custom.nets.make}.
estimators: {}

# Totals and weather files.
resource:
  albedo: null                  # 0 to 1: one number, or twelve from January on. If left out, the files' own, or else 0.2.
  tilt: null                    # Degrees from the horizontal. The latitude if left out.
  azimuth: null                 # Degrees east of north, so 180 is south. Towards the equator if left out.
  tracker: false                # True for a backtracking tracker on a level north-south axis, in place of a fixed plane.
  max_angle: null               # Degrees that the tracker turns from horizontal. 60 if left out.
  gcr: null                     # The tracker's ground coverage ratio; 0 for a lone row. 0.286 if left out.
  horizon: null                 # A file with the array's horizon, inside the station's folder, such as horizon/hills.hor.
  sensor_class: null            # ISO 9060 class of the sensors: A, B or C. If left out, C, or what three instruments show.
  sensor_uncertainty: null      # Percent at 95%, as a calibration certificate gives it. It takes the place of the class's.
  utc_offset: null              # Hours by which local standard time is ahead of UTC. That of the files if left out.
  temp_air: null                # °C in the weather files, if neither the files nor the second source have a temperature.
  wind_speed: null              # m/s in the weather files, if neither the files nor the second source have a wind speed.
  weather_files: [sam, epw, pvsyst] # The formats in which each whole year and each typical year is written.
  exceedance: [50.0, 90.0]      # A typical year is written for each of these levels, in percent, if there is a long term.

# The six growth curves of a day's cumulative power.
power:
  shown: ML3                    # The model that the coefficient table and the daily figures show: ML1 to ML3 or MG1 to MG3.
  starts: {}                    # A model's starting a, b0, b0.I, b0.M, b1, less those it lacks. Found if left out.

# Expected energy and soiling.
losses:
  cleaning_rain_mm: 2.0         # mm in a day. This much rain may clean the modules; the data decide whether it did.
  min_fault_percent: 5.0        # Percent of the expected energy. A sudden, lasting drop at least this deep is a fault.
  price: null                   # What a kWh is worth, in any currency.
  cleaning_cost: null           # What one cleaning of the whole plant costs, in the currency of the price.

# The page, reports/index.html.
report:
  title: Diffuse irradiance and plant report # Stands at the top of the page.
  provenance: true              # End with the input files' hashes, the parameters and the versions.

# Where stages and fits run. No result depends on it, so a change reruns no stage.
compute:
  workers: null                 # Local workers; null for one on each core.
  scheduler: null               # A Dask scheduler to use instead, such as tls://10.0.0.5:8786; null for this machine.

# Leave-one-site-out runs over the stations; see `difusa init --study benchmark`.
benchmark: {}

# Checks against the published tables; see `difusa init --study papers`.
studies: {}
