import numpy as np
import pandas as pd
import pytest

from difusa.core.errors import CannotFit
from difusa.evaluation.classes import class_score_table, class_scores
from difusa.options.classifier import ClassifierOptions
from difusa.separation.activations import ACTIVATIONS
from difusa.separation.classifier.model import Classifier
from difusa.separation.classifier.targets import (
    nearest_class,
    scored_rows,
    study_target,
    with_night,
)
from difusa.separation.registry import load_model


def test_scores_of_the_authors_own_predictions(mirror):
    (path,) = mirror.glob("OscarSantosMu/NeuralNetworkPrediction/*/Output.csv")
    observed, predicted = pd.read_csv(path, index_col=0).to_numpy().T
    lit = observed > 0

    everything = class_scores(observed, predicted, 101)
    daylight = class_scores(observed[lit], predicted[lit], 101)

    assert (len(observed), round(100 * lit.mean(), 2)) == (26_280, 53.65)
    for scores, expected in (
        (everything, [74.19, 0.00617, 1.381]),
        (daylight, [51.99, 0.01061, 2.573]),
    ):
        assert list(map(round, scores.values(), [2, 5, 3])) == expected


def test_scores_worked_by_hand():
    scores = class_scores([0, 0, 0.504, 0.8], [0, 0.1, 0.5, 0.6], 101)
    assert scores == pytest.approx(
        {"accuracy": 50, "mae": 0.304 / 4, "relative_error": 100 * (0.004 / 0.504 + 0.25) / 4}
    )


def test_the_label_is_the_nearest_class():
    assert list(nearest_class([0, 0.004, 0.006, 0.29, 0.999, 1.2], 101)) == [0, 0, 1, 29, 100, 100]
    assert list(nearest_class([0.04, 0.06, 0.97], 11)) == [0, 1, 10]


def test_night_is_zero_and_a_gap_is_not():
    X = pd.DataFrame({"cos_zenith": [0, 0, 0.1, 0.5, 0.5], "ghi": [2, np.nan, 0, 300, 300]})
    kd = with_night(pd.Series([np.nan, np.nan, np.nan, np.nan, 0.4]), X)
    np.testing.assert_array_equal(kd, [0, np.nan, 0, np.nan, 0.4])


def test_the_formula_made_target_is_erbss_and_ignores_the_measured_one(table):
    kd = study_target(table, table["kd"] * np.nan, "erbs")
    overcast = table["daylight"] & (table["kt"] < 0.2)
    assert list(kd[overcast]) == pytest.approx(list(1 - 0.09 * table["kt"][overcast]), abs=1e-3)
    assert (kd[table["cos_zenith"] == 0] == 0).all()


def test_reasons_not_to_train(task):
    X, y, _ = task
    with pytest.raises(CannotFit, match="needs DHI or DNI"):
        Classifier().fit(X, with_night(y * np.nan, X))
    with pytest.raises(CannotFit, match="lacks par"):
        Classifier(ClassifierOptions(inputs=["ghi", "par"])).fit(X, y)
    with pytest.raises(CannotFit, match="needs 50"):
        Classifier().fit(X.iloc[:72], with_night(y, X).iloc[:72])


@pytest.mark.slow
@pytest.mark.parametrize(("optimizer", "rate"), [("adam", 0.001), ("Nadam", 0.01)])
def test_the_compiled_loop_trains_as_keras_fit_does(optimizer, rate, monkeypatch):
    from difusa.separation.classifier import training
    from difusa.separation.keras_setup import keras

    monkeypatch.setattr(training, "_ROWS_A_CALL", 128)
    generator = np.random.default_rng(0)
    x = generator.normal(size=(300, 3)).astype(np.float32)  # the last batch has 44 rows
    y = nearest_class(np.abs(x[:, 0]) / 2, 11)
    options = ClassifierOptions(
        classes=11, layers=[16, 8], batch_size=64, optimizer=optimizer, learning_rate=rate
    )
    model, trainer = training.build(options), training.Trainer(options)
    model.compile(
        getattr(keras.optimizers, optimizer.title())(rate),
        keras.losses.SparseCategoricalCrossentropy(from_logits=True),
        metrics=["accuracy"],
    )
    trainer.epoch(-x, y, training=True)  # as at an earlier station
    trainer.reset()

    history = model.fit(
        x, y, batch_size=64, epochs=4, shuffle=False, validation_data=(x, y), verbose=0
    ).history
    ours = [
        (*trainer.epoch(x, y, training=True), *trainer.epoch(x, y, training=False))
        for _ in range(4)
    ]

    theirs = pd.DataFrame(history)[["loss", "accuracy", "val_loss", "val_accuracy"]]
    np.testing.assert_allclose(ours, theirs, atol=1e-5)
    for mine, keras_own in zip(trainer.model.get_weights(), model.get_weights(), strict=True):
        np.testing.assert_allclose(mine, keras_own, atol=1e-5)


@pytest.mark.slow
def test_dropout_acts_in_training_only(task):
    X, y, _ = task
    y = with_night(y, X)
    options = ClassifierOptions(
        inputs=["kt", "lwd"], classes=11, layers=[32], dropout=0.5, epochs=150, batch_size=16
    )

    model = Classifier(options).fit(X, y, validation=y)

    last = model.learning_.iloc[-1]
    assert last["loss"] > 1.1 * last["val_loss"]  # on the same rows
    known = y.notna()
    scores = class_scores(y[known], model.predict_with_night(X)[known], 11)
    assert scores["accuracy"] == pytest.approx(100 * last["val_accuracy"], abs=0.2)
    assert scores["mae"] < 0.04
    again = Classifier(options.model_copy(update={"epochs": 2})).fit(X, y, validation=y)
    pd.testing.assert_frame_equal(again.learning_, model.learning_[:2], check_exact=True)


def test_nights_alone_are_not_scored(table):
    lost = table.assign(kd=table["kd"].where(table["split"] != "test"))
    scores = class_score_table(scored_rows(lost, 0 * table["ghi"], "measured"), 101)
    assert scores.loc[("test", "all"), "rows"] == 0
    assert scores.loc[("validation", "all"), "rows"] == (table["split"] == "validation").sum()


@pytest.mark.slow
def test_the_activations_are_kerass():
    from difusa.separation.keras_setup import keras

    z = np.linspace(-6, 6, 101, dtype=np.float32)
    for name, activation in ACTIVATIONS.items():
        assert activation.value(z) == pytest.approx(
            keras.activations.get(name)(z).numpy(), abs=2e-6
        )


@pytest.mark.slow
def test_each_loss_worked_by_hand():
    from difusa.separation.classifier.training import row_loss

    logits = np.log([[0.5, 0.3, 0.2]], dtype=np.float32)
    for name, expected in {
        "categorical_crossentropy": -np.log(0.2),
        "categorical_focal_crossentropy": -0.25 * 0.8**2 * np.log(0.2),
        "categorical_hinge": 0.5 - 0.2 + 1,
        "mean_squared_error": (0.5**2 + 0.3**2 + 0.8**2) / 3,
        "ranked_probability": (0.5**2 + 0.8**2) / 2,
    }.items():
        loss = row_loss(ClassifierOptions(classes=3, loss=name))
        assert loss(np.array([2]), logits).numpy() == pytest.approx([expected], rel=1e-5)


@pytest.mark.slow
def test_another_activation_and_loss_learn_and_are_saved(task, tmp_path):
    from difusa.separation.keras_setup import keras

    X, y, validation = task
    form = {"activation": "gelu", "loss": "ranked_probability", "learning_rate": 0.03}
    options = ClassifierOptions(inputs=["kt"], layers=[16], classes=21, epochs=30, **form)
    Classifier(options).fit(X, y, validation).save(tmp_path)

    rows = validation.notna()
    kd = load_model(tmp_path).predict(X)[rows]
    assert kd.corr(validation[rows]) > 0.9
    network = keras.saving.load_model(tmp_path / "model.keras")
    assert np.argmax(network(X.loc[rows, ["kt"]].to_numpy()), axis=1) / 20 == pytest.approx(kd)
