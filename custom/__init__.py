"""Your own predictors and models, which params.yaml names as custom.MODULE.NAME."""
