"""The Kd model that an entry of ``estimators`` declares."""

from difusa.options.estimators import EstimatorOptions
from difusa.separation.base import KdModel
from difusa.separation.estimators.custom_class import CustomEstimator
from difusa.separation.estimators.keras_model import KerasEstimator
from difusa.separation.estimators.model import Estimator, build_regressor


def declared_model(options: EstimatorOptions) -> KdModel:
    """The model, not yet fitted. Any code of the user's is loaded from ``./custom`` by ``fit``."""
    if options.keras:
        return KerasEstimator(options)
    if options.custom_names:
        return CustomEstimator(options)
    return Estimator(build_regressor(options.model_dump()), options.inputs)
