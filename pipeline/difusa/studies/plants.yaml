# Public plants: the settings of each, as they go under `plants` in params.yaml.

serf_east:
  title: SERF East
  credit: NREL (PVDAQ and NSRDB), as packaged in pvanalytics 0.2.2 (MIT licence)
  kd_model: builtin/difusa
  latitude: 39.742
  longitude: -105.1727
  altitude: 1785
  tilt: 45
  azimuth: 158
  sources:
    inverter:
      files: serf_east_15min_ac_power.csv
      label: instant
      columns: {power: ac_power}
    weather:
      files: serf_east_psm3_data.csv
      label: instant
      columns: {ghi: ghi, temp_air: temp_air}
      modelled: true

# The inverter's stamps say UTC-7 and follow daylight saving; quality control finds and repairs it.
system_50:
  title: PVDAQ system 50
  credit: NREL (PVDAQ and NSRDB), as packaged in pvanalytics 0.2.2 (MIT licence)
  kd_model: builtin/difusa
  latitude: 39.7406
  longitude: -105.1775
  altitude: 1795
  sources:
    inverter:
      files: system_50_ac_power_2_full_DST.parquet
      label: instant
      columns: {power: ac_power_2}
    weather:
      files: system_50_ac_power_2_full_DST_psm3.parquet
      label: instant
      columns: {ghi: ghi, temp_air: temp_air}
      modelled: true

ufms:
  title: UFMS, from raw logs
  credit: UFMS, Campo Grande (github.com/guigloriano/Solar2); rain from INMET's station A702
  kd_model: builtin/difusa
  latitude: -20.50
  longitude: -54.62
  altitude: 540
  tilt: 15
  baseline: 2019-10-25/2019-11-16  # the days that the study took for clean
  sources:
    inverter:
      files: inverter/*.csv
      timezone: UTC-04:00
      label: start
      columns: {power: P_AC, poa_global: IRR}
    weather:
      files: weather/*.csv
      timezone: UTC-04:00
      label: start
      # Its rain column stands at one value for days on end, so the rain is INMET's.
      columns: {ghi: irr, temp_air: temp, particulates: massaPM1, precipitation: none, wind_speed: none}
    rain:
      files: rain/*.csv
      timezone: UTC
      label: end
      columns: {precipitation: precipitacao, temp_air: temp_inst, ghi: none}

ufms_paper:
  title: UFMS, the study's tables
  credit: UFMS, Campo Grande (github.com/guigloriano/Solar2)
  kd_model: builtin/difusa
  prepared:
    fit: df_Outubro19.ods
    held_out: df_Marco20.ods
    columns: {day: DIA, t: TIME, power: PDC, irradiance: IRR, temp_air: TEMP, particulates: MA}

stategrid1:
  title: State Grid's solar site 1
  credit: State Grid Corporation of China; no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 40.5  # estimated from the sun
  longitude: 95.5
  capacity_kw: 50000
  sources:
    plant:
      files: "*.xlsx"
      timezone: UTC+08:00
      label: centre
      missing: [-99]
      columns: {power: Power (MW), poa_global: Total solar irradiance (W/m2), ghi: none, dni: none}

pvod01:
  title: PVOD station 01
  credit: PVOD, Yao et al. 2021 (China); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 38.18306
  longitude: 117.45722
  capacity_kw: 20000
  sources:
    plant:
      files: station01.csv
      timezone: UTC
      label: centre
      # Every nwp_ column is a forecast.
      columns: {power: power, ghi: lmd_totalirrad, dhi: none, dni: none, temp_air: lmd_temperature}
      units: {power: MW}

pvod04:
  title: PVOD station 04
  credit: PVOD, Yao et al. 2021 (China); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 39.5155
  longitude: 114.86767
  capacity_kw: 20000
  sources:
    plant:
      files: station04.csv
      timezone: UTC
      label: centre
      # Every nwp_ column is a forecast.
      columns: {power: power, ghi: lmd_totalirrad, dhi: none, dni: none, temp_air: lmd_temperature}
      units: {power: MW}

pvod07:
  title: PVOD station 07
  credit: PVOD, Yao et al. 2021 (China); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 36.64403
  longitude: 113.64187
  capacity_kw: 20000
  sources:
    plant:
      files: station07.csv
      timezone: UTC
      label: centre
      # Every nwp_ column is a forecast.
      columns: {power: power, ghi: lmd_totalirrad, dhi: none, dni: none, temp_air: lmd_temperature}
      units: {power: MW}

pvod08:
  title: PVOD station 08
  credit: PVOD, Yao et al. 2021 (China); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 36.70761
  longitude: 113.89999
  capacity_kw: 20000
  sources:
    plant:
      files: station08.csv
      timezone: UTC
      label: centre
      # Every nwp_ column is a forecast.
      columns: {power: power, ghi: lmd_totalirrad, dhi: none, dni: none, temp_air: lmd_temperature}
      units: {power: MW}

enerpos:
  title: ENERPOS
  credit: PIMENT, University of La Réunion; no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: -21.3333
  longitude: 55.4833
  altitude: 75
  capacity_kw: 49.14
  inverter_kw: {Inv1_AC: 11.34, Inv2_AC: 7.56, Inv3_AC: 15.12, Inv4_AC: 15.12}
  sources:
    inverters:
      files: PV_*.txt
      timezone: UTC+04:00
      label: end
      date_order: dmy
      columns: {power: "Inv*_AC", poa_global: "POA_*"}
    weather:
      files: Meteo_*.txt
      label: end
      columns: {ghi: GHI, temp_air: DBT, precipitation: none}

india2:
  title: Plant 2, India
  credit: Ani Kannal (Kaggle); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 17  # estimated from the sun
  longitude: 78.3
  sources:
    inverters:
      files: "*Generation*"
      timezone: UTC+05:30
      label: start
      columns: {power: AC_POWER, device: SOURCE_KEY}
      units: {power: kW}
    weather:
      files: "*Weather*"
      timezone: UTC+05:30
      label: start
      columns: {poa_global: IRRADIATION, temp_air: AMBIENT_TEMPERATURE, temp_module: MODULE_TEMPERATURE}
      units: {poa_global: kW/m2}

# Reference module B soils. Module A is kept clean, gives the measured soiling, and is not read here.
bauchi:
  title: Bauchi's soiling module
  credit: West African Power Pool and World Bank (Nigeria); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 10.28
  longitude: 9.79
  altitude: 600
  sources:
    station:
      files: "*.csv"
      timezone: UTC+01:00
      label: start
      columns: {power: ModB_MEAN, ghi: GHI_MEAN, dhi: none, dni: none, temp_air: none, temp_module: none, precipitation: none}
      units: {power: W}

stategrid2:
  title: State Grid's solar site 2
  credit: State Grid Corporation of China; no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 37.5  # estimated from the sun
  longitude: 79.5
  capacity_kw: 130000
  sources:
    plant:
      files: "*.xlsx"
      timezone: UTC+08:00
      label: centre
      missing: [-99]
      columns: {power: Power (MW), ghi: Total solar irradiance (W/m2), dni: none}

# Its irradiance does not belong to its power.
stategrid3:
  title: State Grid's solar site 3
  credit: State Grid Corporation of China; no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 36.5  # estimated from the sun
  longitude: 119
  capacity_kw: 30000
  sources:
    plant:
      files: "*.xlsx"
      timezone: UTC+08:00
      label: centre
      missing: [-99]
      columns: {power: Power (MW), poa_global: Total solar irradiance (W/m2), ghi: none, dni: none}

pvod02:
  title: PVOD station 02
  credit: PVOD, Yao et al. 2021 (China); no licence is stated for this copy
  kd_model: builtin/difusa
  latitude: 38.05728
  longitude: 114.19887
  capacity_kw: 18000
  sources:
    plant:
      files: station02.csv
      timezone: UTC
      label: centre
      # Every nwp_ column is a forecast.
      columns: {power: power, ghi: lmd_totalirrad, dhi: none, dni: none, temp_air: lmd_temperature}
      units: {power: MW}
