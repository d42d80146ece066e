"""The families of Kd models. Parameters, saved models and the report follow from this list.

Classes are named by dotted path and imported on first use, so that no family imports another.
"""

from typing import NamedTuple


class Family(NamedTuple):
    """Kd models that one stage fits at each station."""

    #: Its section of ``params.yaml``, and its folder in ``data/stations/NAME`` and ``models/NAME``.
    name: str
    #: Its module in ``stages/stations``.
    stage: str
    #: How a sentence of the report begins on it.
    title: str
    #: The class of its section of ``params.yaml``.
    options: str
    #: Its model classes, by the ``kind`` that they are saved with.
    classes: dict[str, str]
    #: In figures, by the first word of a model's name. Other models are grey.
    colours: dict[str, str]
    #: Whether it runs even at a station whose ``models`` do not list it.
    always: bool = False
    #: Whether the user chooses its inputs. Its stage then gets the extra predictors' functions.
    open_inputs: bool = False


FAMILIES = {
    family.name: family
    for family in (
        Family(
            "peers",
            stage="peers",
            title="The published models",
            options="difusa.options.peers.PeerOptions",
            classes={"published": "difusa.separation.published.model.Published"},
            colours={"erbs": "#e69f00", "dirint": "#882255"},
        ),
        Family(
            "polynomial",
            stage="polynomial",
            title="The polynomial",
            options="difusa.options.polynomial.PolynomialOptions",
            classes={"polynomial": "difusa.separation.polynomial.model.Polynomial"},
            colours={"polynomial": "#d55e00"},
        ),
        Family(
            "mlp",
            stage="mlp_sweep",
            title="The network sweep",
            options="difusa.options.mlp.MlpOptions",
            classes={"mlp": "difusa.separation.mlp.model.Mlp"},
            colours={"mlp": "#009e73"},
            open_inputs=True,
        ),
        Family(
            "classifier",
            stage="classifier",
            title="The classifier",
            options="difusa.options.classifier.ClassifierOptions",
            classes={"classifier": "difusa.separation.classifier.model.Classifier"},
            colours={"classifier": "#cc79a7"},
            open_inputs=True,
        ),
        Family(
            "site_model",
            stage="site_model",
            title="The site model",
            options="difusa.options.site_model.SiteModelOptions",
            classes={
                "pretrained": "difusa.separation.pretrained.model.Pretrained",
                "site": "difusa.separation.pretrained.site.SiteModel",
            },
            colours={"difusa": "#0072b2", "site": "#56b4e9"},
        ),
        Family(
            "estimators",
            stage="estimators",
            title="The estimators",
            options="difusa.options.estimators.Estimators",
            classes={
                "estimator": "difusa.separation.estimators.model.Estimator",
                "custom_estimator": "difusa.separation.estimators.custom_class.CustomEstimator",
                "keras": "difusa.separation.estimators.keras_model.KerasEstimator",
            },
            colours={"estimator": "#999933"},
            always=True,
            open_inputs=True,
        ),
    )
}

#: The dotted path of every class that a saved model can name.
MODEL_CLASSES = {kind: path for each in FAMILIES.values() for kind, path in each.classes.items()}
