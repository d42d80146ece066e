# The one definition of the graph; docs/reference/architecture.md explains it.
stages:
  source:
    desc: List the source files that each stage imports, with their hashes
    cmd: python pipeline source
    deps:
    - pipeline/difusa
    outs:
    - data/source

  download:
    foreach: ${downloads}
    do:
      desc: Put a packaged or pinned data set in its folder
      cmd: python pipeline download "${item}"
      deps:
      - data/source/download.txt
      outs:
      - data/raw/${item}

  builtin_models:
    desc: Save the published and pretrained Kd models, for plants to name
    cmd: python pipeline builtin_models
    deps:
    - data/source/builtin_models.txt
    outs:
    - models/builtin

  settings:
    foreach: ${stations}
    do:
      desc: The parameters that each of the station's stages reads, a file each
      cmd: python pipeline settings "${key}"
      deps:
      - data/source/settings.txt
      - logbooks
      - custom
      params:
      - stations.${key}
      - quality
      - features
      - split
      - peers
      - polynomial
      - mlp
      - classifier
      - site_model
      - estimators
      - resource
      outs:
      - data/stations/${key}/settings

  ingest:
    foreach: ${stations}
    do:
      desc: Raw files to the canonical table
      cmd: python pipeline ingest "${key}"
      deps:
      - ${item.folder}
      - data/stations/${key}/settings/ingest.json
      - data/source/ingest.txt
      outs:
      - data/stations/${key}/ingest

  quality:
    foreach: ${stations}
    do:
      desc: Flag bad values and check the clock
      cmd: python pipeline quality "${key}"
      deps:
      - data/stations/${key}/ingest
      - data/stations/${key}/settings/quality.json
      - data/source/quality.txt
      outs:
      - data/stations/${key}/quality

  features:
    foreach: ${stations}
    do:
      desc: Means, sun geometry, the target and the split
      cmd: python pipeline features "${key}"
      deps:
      - data/stations/${key}/ingest
      - data/stations/${key}/quality
      - ${item.folder}
      - data/stations/${key}/settings/features.json
      - data/source/features.txt
      outs:
      - data/stations/${key}/features

  peers:
    foreach: ${stations}
    do:
      desc: The published Kd models, as published and refitted
      cmd: python pipeline peers "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/settings/peers.json
      - data/source/peers.txt
      outs:
      - data/stations/${key}/peers
      - models/${key}/peers

  polynomial:
    foreach: ${stations}
    do:
      desc: Kd as a polynomial in Kt
      cmd: python pipeline polynomial "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/settings/polynomial.json
      - data/source/polynomial.txt
      outs:
      - data/stations/${key}/polynomial
      - models/${key}/polynomial

  mlp_sweep:
    foreach: ${stations}
    do:
      desc: Small networks on combinations of inputs
      cmd: python pipeline mlp_sweep "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/settings/mlp_sweep.json
      - data/source/mlp_sweep.txt
      outs:
      - data/stations/${key}/mlp
      - models/${key}/mlp

  classifier:
    foreach: ${stations}
    do:
      desc: Kd as one of many classes
      cmd: python pipeline classifier "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/settings/classifier.json
      - data/source/classifier.txt
      outs:
      - data/stations/${key}/classifier
      - models/${key}/classifier

  site_model:
    foreach: ${stations}
    do:
      desc: Adapt the pretrained model to the station
      cmd: python pipeline site_model "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/settings/site_model.json
      - data/source/site_model.txt
      outs:
      - data/stations/${key}/site_model
      - models/${key}/site_model

  estimators:
    foreach: ${stations}
    do:
      desc: The regressors and Keras networks that params.yaml declares
      cmd: python pipeline estimators "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/settings/estimators.json
      - data/source/estimators.txt
      outs:
      - data/stations/${key}/estimators
      - models/${key}/estimators

  separate:
    foreach: ${stations}
    do:
      desc: The complete record, with the source of each value
      cmd: python pipeline separate "${key}"
      deps:
      - ${item.folder}
      - data/stations/${key}/quality
      - models/${key}/site_model
      - data/stations/${key}/settings/separate.json
      - data/source/separate.txt
      outs:
      - data/stations/${key}/separate

  resource:
    foreach: ${stations}
    do:
      desc: Totals, weather files and the verdict
      cmd: python pipeline resource "${key}"
      deps:
      - data/stations/${key}/quality
      - data/stations/${key}/separate
      - ${item.folder}
      - data/stations/${key}/settings/resource.json
      - data/source/resource.txt
      outs:
      - data/stations/${key}/resource
      - reports/stations/${key}/resource

  chapter_quality:
    foreach: ${stations}
    do:
      desc: Figures and tables on the data
      cmd: python pipeline chapter_quality "${key}"
      deps:
      - data/stations/${key}/quality
      - data/source/chapter_quality.txt
      outs:
      - reports/stations/${key}/quality

  chapter_networks:
    foreach: ${stations}
    do:
      desc: Figures and tables on the two networks
      cmd: python pipeline chapter_networks "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/mlp
      - data/stations/${key}/classifier
      - data/source/chapter_networks.txt
      outs:
      - reports/stations/${key}/mlp
      - reports/stations/${key}/classifier

  chapter_models:
    foreach: ${stations}
    do:
      desc: Score all Kd models on the same held-out rows
      cmd: python pipeline chapter_models "${key}"
      deps:
      - data/stations/${key}/features
      - data/stations/${key}/peers
      - data/stations/${key}/polynomial
      - data/stations/${key}/mlp
      - data/stations/${key}/classifier
      - data/stations/${key}/site_model
      - data/stations/${key}/estimators
      - data/stations/${key}/settings/chapter_models.json
      - data/source/chapter_models.txt
      outs:
      - reports/stations/${key}/models

  plant_settings:
    foreach: ${plants}
    do:
      desc: The parameters that each of the plant's stages reads, a file each
      cmd: python pipeline plant_settings "${key}"
      deps:
      - data/source/plant_settings.txt
      - logbooks
      params:
      - plants.${key}
      - quality
      - power
      - losses
      outs:
      - data/plants/${key}/settings

  plant_ingest:
    foreach: ${plants}
    do:
      desc: Each source to the canonical table
      cmd: python pipeline plant_ingest "${key}"
      deps:
      - ${item.folder}
      - data/plants/${key}/settings/plant_ingest.json
      - data/source/plant_ingest.txt
      outs:
      - data/plants/${key}/ingest

  plant_quality:
    foreach: ${plants}
    do:
      desc: Check and align the sources
      cmd: python pipeline plant_quality "${key}"
      deps:
      - data/plants/${key}/ingest
      - data/plants/${key}/settings/plant_quality.json
      - data/source/plant_quality.txt
      outs:
      - data/plants/${key}/quality

  plant_separate:
    foreach: ${plants}
    do:
      desc: Irradiance on the array, and the daily series
      cmd: python pipeline plant_separate "${key}"
      deps:
      - data/plants/${key}/quality
      - models/${item.kd_model}
      - data/plants/${key}/settings/plant_separate.json
      - data/source/plant_separate.txt
      outs:
      - data/plants/${key}/separate

  power:
    foreach: ${plants}
    do:
      desc: The six mixed-effects growth curves
      cmd: python pipeline power "${key}"
      deps:
      - ${item.folder}
      - data/plants/${key}/separate
      - data/plants/${key}/settings/power.json
      - data/source/power.txt
      outs:
      - data/plants/${key}/power
      - models/plants/${key}

  losses:
    foreach: ${plants}
    do:
      desc: Expected energy, losses and soiling
      cmd: python pipeline losses "${key}"
      deps:
      - ${item.folder}
      - data/plants/${key}/quality
      - data/plants/${key}/separate
      - data/plants/${key}/settings/losses.json
      - data/source/losses.txt
      outs:
      - data/plants/${key}/losses
      - models/expected/${key}

  chapter_power:
    foreach: ${plants}
    do:
      desc: Figures and tables on the curves
      cmd: python pipeline chapter_power "${key}"
      deps:
      - data/plants/${key}/power
      - data/plants/${key}/settings/chapter_power.json
      - data/source/chapter_power.txt
      outs:
      - reports/plants/${key}/curves

  chapter_losses:
    foreach: ${plants}
    do:
      desc: Figures and tables on the losses
      cmd: python pipeline chapter_losses "${key}"
      deps:
      - data/plants/${key}/losses
      - data/source/chapter_losses.txt
      outs:
      - reports/plants/${key}/losses

  benchmark_settings:
    foreach: ${benchmark}
    do:
      desc: The parameters and the hashes of the records that the benchmark reads
      cmd: python pipeline benchmark_settings "${key}"
      deps:
      - data/stations
      - custom
      - data/source/benchmark_settings.txt
      params:
      - benchmark.${key}
      - stations
      - features
      - estimators
      outs:
      - data/benchmark/${key}.settings

  benchmark:
    foreach: ${benchmark}
    do:
      desc: Train and score, leaving one site out at a time
      cmd: python pipeline benchmark "${key}"
      deps:
      - data/benchmark/${key}.settings/benchmark.json
      - data/benchmark/${key}.settings/records.json
      - data/source/benchmark.txt
      outs:
      - data/benchmark/${key}
      - models/benchmark/${key}

  benchmark_estimators:
    foreach: ${benchmark}
    do:
      desc: Score the estimators of params.yaml, leaving out the same sites
      cmd: python pipeline benchmark_estimators "${key}"
      deps:
      - data/benchmark/${key}
      - data/benchmark/${key}.settings/benchmark_estimators.json
      - data/benchmark/${key}.settings/records.json
      - data/source/benchmark_estimators.txt
      outs:
      - data/benchmark/${key}.estimators

  chapter_benchmark:
    foreach: ${benchmark}
    do:
      desc: The leaderboard
      cmd: python pipeline chapter_benchmark "${key}"
      deps:
      - data/benchmark/${key}
      - data/benchmark/${key}.estimators
      - data/source/chapter_benchmark.txt
      outs:
      - reports/benchmark/${key}

  checks:
    foreach: ${studies}
    do:
      desc: Our results beside the studies' published numbers
      cmd: python pipeline checks "${key}"
      deps:
      - data/raw
      - data/stations
      - data/plants
      - reports/stations
      - reports/plants
      - data/source/checks.txt
      params:
      - studies.${key}
      - stations
      - plants
      outs:
      - reports/studies/${key}

  report:
    desc: The page, the metrics and the plots
    cmd: python pipeline report
    deps:
    - data/stations
    - data/plants
    - reports/stations
    - reports/plants
    - reports/benchmark
    - models
    - data/source/report.txt
    params:
    - version
    - downloads
    - stations
    - plants
    - quality
    - features
    - split
    - peers
    - polynomial
    - mlp
    - classifier
    - site_model
    - estimators
    - resource
    - power
    - losses
    - report
    - benchmark
    - studies
    outs:
    - reports/index.html
    - reports/overview
    - reports/plots
    metrics:
    - reports/metrics.json:
        cache: false

plots:
- reports/plots/kd_against_kt:
    template: simple
    title: Mean Kd against Kt
    x: kt
    y: [observed, polynomial, classifier]
    x_label: Kt
    y_label: Kd
- reports/plots/mlp_learning:
    template: simple
    title: Learning curve of the chosen MLP
    x: epoch
    y: [train_mse, validation_mse]
    y_label: MSE of Kd
- reports/plots/classifier_learning:
    template: simple
    title: Learning curve of the classifier
    x: epoch
    y: [loss, val_loss]
    y_label: loss
- reports/plots/keras_learning:
    template: simple
    title: Learning curves of your Keras networks
    x: epoch
    y: [loss, val_loss]
    y_label: loss
