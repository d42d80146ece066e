# The pretrained model and its leaderboard, as `difusa init DIR --study benchmark` runs them.
# Graz is the final test, so it is reserved. Temixco's diffuse is not sound, so it is not here.
downloads:
  [cachoeira, brasilia, qiqihar, lyngby, bondville, desertrock, fortpeck, pennstate,
   tablemountain, golden, graaffreinet, stellenbosch, lanyu, alicesprings, deaar,
   terresainte, bauchi, pvod01, potsdam, wuerzburg, jokioinen, gobabeb_cams,
   graz, golden_tilted, enerpos]

stations:
  cachoeira: {from_catalogue: cachoeira, models: []}
  brasilia: {from_catalogue: brasilia, models: []}
  qiqihar: {from_catalogue: qiqihar, models: []}
  lyngby: {from_catalogue: lyngby, models: []}
  bondville:
    from_catalogue: bondville
    models: []
    second_source: &nsrdb
      timezone: UTC
      label: end
      columns: {ghi: modeled_GHI, dni: modeled_DNI}
      modelled: true
  desertrock: {from_catalogue: desertrock, models: [], second_source: *nsrdb}
  fortpeck: {from_catalogue: fortpeck, models: [], second_source: *nsrdb}
  pennstate: {from_catalogue: pennstate, models: [], second_source: *nsrdb}
  tablemountain: {from_catalogue: tablemountain, models: [], second_source: *nsrdb}
  golden: {from_catalogue: golden, models: []}
  graaffreinet: {from_catalogue: graaffreinet, models: []}
  # The model and its leaderboard were made with its low noons of spring left in.
  stellenbosch:
    from_catalogue: stellenbosch
    models: []
    quality: {maintenance: [{start: "2023-01-01", action: keep, value: ghi_saturated}]}
  lanyu: {from_catalogue: lanyu, models: []}
  alicesprings: {from_catalogue: alicesprings, models: []}
  deaar: {from_catalogue: deaar, models: []}
  # Its components sum 5% low throughout, and the default tolerance would leave two of its 15 days.
  terresainte: {from_catalogue: terresainte, models: [], quality: {closure_drift_tolerance: 0.08}}
  bauchi: {from_catalogue: bauchi, models: []}
  pvod01: {from_catalogue: pvod01, models: []}
  potsdam: {from_catalogue: potsdam, models: []}
  # Their DHI looks shaded by a ring, and would be left out. They are scored as doubtful targets.
  wuerzburg: {from_catalogue: wuerzburg, models: [], quality: {thresholds: {min_overcast_kd: 0}}}
  jokioinen: {from_catalogue: jokioinen, models: [], quality: {thresholds: {min_overcast_kd: 0}}}
  gobabeb_cams:
    from_catalogue: gobabeb_cams
    models: []
    second_source:
      files: target_2013_2016.csv
      timezone: UTC
      label: start
      columns: {time: Year+Month+Day+Hour, ghi: GHI.mod, dhi: DHI.mod, dni: DNI.mod}
      modelled: true
  # Each has a tilted sensor.
  graz: {from_catalogue: graz, models: []}
  golden_tilted: {from_catalogue: golden_tilted, models: []}
  enerpos: {from_catalogue: enerpos, models: [], quality: {closure_drift_tolerance: 0.08}}

plants: {}

# The first stage and its leaderboard were made with the offsets of bauchi and qiqihar left in.
quality: {subtract_night_offset: false}

benchmark:
  leave_one_out:
    # None has DNI to check its DHI against, and under thick cloud their DHI falls short of GHI.
    doubtful: [potsdam, wuerzburg, jokioinen]
    reserved: [gobabeb_cams, graz, golden_tilted, enerpos]
