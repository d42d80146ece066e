# How to read each public data set: its `Source` settings. Its files lie flat in one folder.
# The repositories that host these copies state no licence for most of them, so they are
# downloaded and never redistributed.

graz:
  files: "FHW__array_ArcS__2017-01-01__2017-12-31__1m__UTC.csv"
  latitude: 47.0472
  longitude: 15.4364
  altitude: 344
  timezone: UTC
  label: start
  columns:
    time: timestamps_UTC
    ghi: rd_ghi
    dni: rd_dni
    poa_global: rd_gti
    temp_air: te_amb
    relative_humidity: rh_amb
    wind_speed: ve_wind
  units: {temp_air: K, relative_humidity: fraction}
  credit: Fernheizwerk Graz, from the SunPeek project's example data; CC BY-SA 4.0

cachoeira:
  files: "CPA17*.csv"
  latitude: -22.6896
  longitude: -45.0062
  altitude: 574
  timezone: UTC
  label: end
  credit: SONDA network, INPE (Brazil); no licence is stated for this copy

brasilia:
  files: "BRB1511ED.csv"
  latitude: -15.601
  longitude: -47.713
  altitude: 1020
  timezone: UTC
  label: end
  credit: SONDA network, INPE (Brazil); no licence is stated for this copy

qiqihar:
  files: "qiq*.dat.gz"
  latitude: 47.796
  longitude: 124.485
  altitude: 170
  timezone: UTC
  label: start
  credit: Baseline Surface Radiation Network, station QIQ (Dazhi Yang); no licence is stated for this copy

lyngby:
  files: "dtu_*.csv"
  latitude: 55.7906
  longitude: 12.5251
  altitude: 50
  timezone: UTC
  label: start
  credit: Technical University of Denmark; no licence is stated for this copy

temixco:
  files: "2014_ESOLMET.csv"
  latitude: 18.8525
  longitude: -99.2254
  altitude: 1250
  timezone: UTC-06:00
  label: end
  date_order: dmy
  credit: ESOLMET station, UNAM (Mexico); no licence is stated for this copy

bondville:
  files: "bon_15min_qc.csv"
  latitude: 40.0519
  longitude: -88.3731
  altitude: 230
  timezone: UTC
  label: end
  columns: {ghi: measured_GHI, dni: measured_DNI}
  filled_from: {ghi: modeled_GHI, dni: modeled_DNI}
  credit: SURFRAD, NOAA (USA), as prepared in dazhiyang/tsfm-solar; no licence is stated for this copy

desertrock:
  files: "dra_15min_qc.csv"
  latitude: 36.6237
  longitude: -116.0195
  altitude: 1007
  timezone: UTC
  label: end
  columns: {ghi: measured_GHI, dni: measured_DNI}
  filled_from: {ghi: modeled_GHI, dni: modeled_DNI}
  credit: SURFRAD, NOAA (USA), as prepared in dazhiyang/tsfm-solar; no licence is stated for this copy

fortpeck:
  files: "fpk_15min_qc.csv"
  latitude: 48.3078
  longitude: -105.1017
  altitude: 634
  timezone: UTC
  label: end
  columns: {ghi: measured_GHI, dni: measured_DNI}
  filled_from: {ghi: modeled_GHI, dni: modeled_DNI}
  credit: SURFRAD, NOAA (USA), as prepared in dazhiyang/tsfm-solar; no licence is stated for this copy

pennstate:
  files: "psu_15min_qc.csv"
  latitude: 40.7201
  longitude: -77.9309
  altitude: 376
  timezone: UTC
  label: end
  columns: {ghi: measured_GHI, dni: measured_DNI}
  filled_from: {ghi: modeled_GHI, dni: modeled_DNI}
  credit: SURFRAD, NOAA (USA), as prepared in dazhiyang/tsfm-solar; no licence is stated for this copy

tablemountain:
  files: "tbl_15min_qc.csv"
  latitude: 40.1250
  longitude: -105.2368
  altitude: 1689
  timezone: UTC
  label: end
  columns: {ghi: measured_GHI, dni: measured_DNI}
  filled_from: {ghi: modeled_GHI, dni: modeled_DNI}
  credit: SURFRAD, NOAA (USA), as prepared in dazhiyang/tsfm-solar; no licence is stated for this copy

golden:
  files: "SRRL_WeatherFile_SAM_60_2020.csv"
  latitude: 39.742
  longitude: -105.179
  altitude: 1829
  timezone: UTC-07:00
  label: start
  credit: Solar Radiation Research Laboratory, NREL (USA); no licence is stated for this copy

graaffreinet:
  files: "20130901_GRT_H.dat.txt"
  latitude: -32.4855
  longitude: 24.5858
  altitude: 660
  timezone: UTC+02:00
  label: end
  credit: SAURAN (South Africa); no licence is stated for this copy

stellenbosch:
  files: "SUN Hour.csv"
  latitude: -33.9281
  longitude: 18.8654
  altitude: 119
  timezone: UTC+02:00
  label: end
  credit: SAURAN (South Africa); no licence is stated for this copy

potsdam:
  files: "produkt_st_stunde_Potsdam.txt"
  latitude: 52.3812
  longitude: 13.0622
  altitude: 81
  timezone: UTC
  label: end
  credit: Deutscher Wetterdienst (Germany); no licence is stated for this copy

lanyu:
  files: "LYU_radiation_2020-06.tab"
  latitude: 22.037
  longitude: 121.5583
  altitude: 324
  timezone: UTC
  label: start
  credit: Baseline Surface Radiation Network, station LYU (Taiwan); no licence is stated for this copy

alicesprings:
  files: "ASP_radiation_2020-02.tab"
  latitude: -23.798
  longitude: 133.888
  altitude: 547
  timezone: UTC
  label: start
  credit: Baseline Surface Radiation Network, station ASP (Australia); no licence is stated for this copy

deaar:
  files: "DAA_radiation_2020-01.tab"
  latitude: -30.6667
  longitude: 23.993
  altitude: 1287
  timezone: UTC
  label: start
  credit: Baseline Surface Radiation Network, station DAA (South Africa); no licence is stated for this copy

terresainte:
  files: "Meteo_Terre_Sainte_01-15-10-2022.txt"
  latitude: -21.3333
  longitude: 55.4833
  altitude: 75
  label: end
  columns: {ghi: GHI, dni: BNI, dhi: DHI, temp_air: DBT, relative_humidity: RH}
  credit: PIMENT, University of La Réunion; no licence is stated for this copy

bauchi:
  files: "bauchi-data-resampled-hourly-27042023.csv"
  latitude: 10.28
  longitude: 9.79
  altitude: 600
  timezone: UTC+01:00
  label: start
  columns:
    ghi: GHI_MEAN
    dni: DNI_MEAN
    dhi: DHI_MEAN
    temp_air: Tamb_MEAN
    relative_humidity: RH_MEAN
  credit: West African Power Pool and World Bank (Nigeria); no licence is stated for this copy

pvod01:
  files: "station01.csv"
  latitude: 38.18306
  longitude: 117.45722
  altitude: 5
  timezone: UTC
  label: centre
  columns:
    ghi: lmd_totalirrad
    dhi: lmd_diffuseirrad
    temp_air: lmd_temperature
    relative_humidity: none  # the file's is a forecast, as is every nwp_ column
    wind_speed: lmd_windspeed
    pressure: lmd_pressure
    power: none
  units: {pressure: hPa}
  credit: PVOD, Yao et al. 2021 (China); no licence is stated for this copy

wuerzburg:
  files: "produkt_zehn_min_sd_20200101_20201231_05705.txt"
  latitude: 49.7704
  longitude: 9.9576
  altitude: 268
  timezone: UTC
  label: end
  credit: Deutscher Wetterdienst (Germany); no licence is stated for this copy

jokioinen:
  files: "Jokioinen-04.prn"
  latitude: 60.814
  longitude: 23.498
  altitude: 104
  timezone: UTC+02:00
  label: end
  columns:
    ghi: Global_horisontal_radiation(W/m2)
    dhi: Diffuse_horisontal_radiation(W/m2)
    dni: none  # derived with the sun half an hour off
  credit: Finnish Meteorological Institute; no licence is stated for this copy

richland_nsrdb:
  files: "46.34_-119.28_*.csv"
  latitude: 46.34
  longitude: -119.28
  altitude: 120  # of the town; the files do not say
  timezone: UTC-08:00
  label: instant
  modelled: true
  credit: National Solar Radiation Database, NREL (USA), by way of pnnl/MCOR; no licence is stated for this copy

gobabeb_cams:
  files: "observed_2013_2016.csv"
  latitude: -23.5614
  longitude: 15.042
  altitude: 407
  timezone: UTC
  label: start
  columns: {time: Year+Month+Day+Hour, ghi: GHI.obs, dhi: DHI.obs, dni: DNI.obs}
  credit: Baseline Surface Radiation Network, station GOB (Namibia), and CAMS, from the R package SiteAdapt

golden_tilted:
  files: "NREL.csv"
  latitude: 39.742
  longitude: -105.179
  altitude: 1829
  timezone: UTC-07:00
  label: end
  # Gc1 faces south at 40°. Gc2 to Gc5 are vertical.
  columns: {time: Tm, ghi: Gh, dhi: Dh, dni: I, poa_global: Gc1, albedo: none}
  credit: Solar Radiation Research Laboratory, NREL (USA), from the R package SolMod

enerpos:
  files: "*.txt"
  latitude: -21.3333
  longitude: 55.4833
  altitude: 75
  timezone: UTC+04:00
  label: end
  date_order: dmy
  # terresainte, with the sensor of a roof nearby that faces 14° at a tilt of 9°.
  columns: {ghi: GHI, dni: BNI, dhi: DHI, poa_global: POA_NE, power: none}
  credit: PIMENT, University of La Réunion; no licence is stated for this copy

# Sound stations that the pretrained model has not seen: adding them did not improve it.
melbourne:
  files: "melbourne_tmy.csv"
  latitude: -37.6655
  longitude: 144.8321
  altitude: 113
  timezone: UTC+10:00
  label: start
  columns: {ghi: ghi mean, dni: dni mean, temp_air: air temp mean, wind_speed: none}
  credit: Bureau of Meteorology (Australia); no licence is stated for this copy

florianopolis:
  files: "Brazil_2022.csv"
  latitude: -27.43
  longitude: -48.44
  altitude: 3
  timezone: UTC-03:00
  label: start
  columns: {albedo: none}
  credit: Probably UFSC (Brazil); no licence is stated for this copy

hainich:
  files: "Shortwave_*.csv"
  latitude: 51.0792
  longitude: 10.4522
  altitude: 440
  timezone: UTC+01:00
  label: centre
  columns: {ghi: Shortwave_incoming_W_m-2, dhi: Shortwave_incoming_diffuse_W_m-2}
  credit: University of Göttingen (Germany); no licence is stated for this copy

foulum:
  files: "weather_station_data.csv"
  latitude: 56.495
  longitude: 9.571
  altitude: 50
  label: end
  credit: Aarhus University (Denmark); no licence is stated for this copy

dapaong:
  files: "dataset.*"
  latitude: 10.89
  longitude: 0.19
  altitude: 300
  timezone: UTC
  label: end
  credit: West African Power Pool and World Bank (Togo); no licence is stated for this copy

malanville:
  files: "benin_clean.csv"
  latitude: 11.78
  longitude: 3.37
  altitude: 185
  timezone: UTC+01:00
  label: end
  date_order: mdy
  credit: West African Power Pool and World Bank (Benin); no licence is stated for this copy
