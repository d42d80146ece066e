"""Train with Keras's layers, loss and optimizer, inside a loop over batches that XLA compiles.

A step of this network is so short that Keras's ``fit`` spends most of its time between steps. The
arithmetic here is the same as ``fit``'s, and a test holds the two to the same weights.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from difusa.core.console import progress
from difusa.core.errors import CannotFit
from difusa.options.classifier import ClassifierOptions
from difusa.separation.keras_setup import keras, quietly, tf

#: Standardised inputs, and the number of each row's class.
Examples = tuple[NDArray[np.float32], NDArray[np.int32]]

#: Rows in one call of the compiled loop. With a fixed shape, one compilation serves every station.
_ROWS_A_CALL = 2**15


def build(options: ClassifierOptions) -> Any:
    """The untrained network, which gives logits. Its weights are drawn from ``options.seed``."""
    seeds = keras.random.SeedGenerator(options.seed)
    layers = [keras.Input((len(options.inputs),))]
    hidden = [(units, options.activation) for units in options.layers]
    for units, activation in [*hidden, (options.classes, None)]:
        seed = int(keras.random.randint((), 0, 2**30, seed=seeds))
        start = keras.initializers.GlorotUniform(seed)
        layers.append(keras.layers.Dense(units, activation, kernel_initializer=start))
        if options.dropout and activation:
            layers.append(keras.layers.Dropout(options.dropout, seed=seed + 1))
    return keras.Sequential(layers)


def row_loss(options: ClassifierOptions) -> Callable[[Any, Any], Any]:
    """The function that gives each row's loss, from the number of its class and the logits.

    Keras's losses compare the probabilities p with the true class's one-hot vector t. The ranked
    probability score compares their running sums over the K classes instead, so
    that a near miss costs less than a far one::

        RPS = Σₖ (Σ_{j≤k} pⱼ − Σ_{j≤k} tⱼ)² / (K − 1)

    References
    ----------
    Epstein (1969). Journal of Applied Meteorology 8, 985.
    """
    if options.loss.endswith("categorical_crossentropy"):
        return keras.losses.SparseCategoricalCrossentropy(from_logits=True, reduction=None)

    def loss(labels: Any, logits: Any) -> Any:
        truth, probabilities = tf.one_hot(labels, options.classes), tf.nn.softmax(logits)
        if options.loss != "ranked_probability":
            return keras.losses.get(options.loss)(truth, probabilities)
        gaps = tf.cumsum(probabilities - truth, axis=1)
        return tf.reduce_sum(gaps * gaps, axis=1) / (options.classes - 1)

    return loss


class Trainer:
    """A network in training, with its optimizer."""

    def __init__(self, options: ClassifierOptions) -> None:
        self.model, self.batch_size = build(options), options.batch_size
        self.optimizer = keras.optimizers.get(options.optimizer)
        self.optimizer.learning_rate = options.learning_rate
        self.optimizer.build(self.model.trainable_variables)
        self.loss = row_loss(options)
        variables = [*self.model.variables, *self.optimizer.variables]
        self._start = [(variable, variable.numpy()) for variable in variables]
        self._compiled = tf.function(self._loop, jit_compile=True, autograph=False)

    def reset(self) -> None:
        """Go back to the state before training."""
        for variable, value in self._start:
            variable.assign(value)

    def epoch(self, x: NDArray, y: NDArray, *, training: bool) -> tuple[float, float]:
        """The mean loss and accuracy over the rows; if ``training``, with a step for each batch."""
        size = min(self.batch_size, 1 << len(y).bit_length())
        rows, totals = size * -(-_ROWS_A_CALL // size), np.zeros(2)
        for first in range(0, len(y), rows):
            count = min(rows, len(y) - first)
            inputs = np.zeros((rows, x.shape[1]), np.float32)
            labels = np.full(rows, -1, np.int32)  # padding, which counts for nothing
            inputs[:count], labels[:count] = x[first : first + rows], y[first : first + rows]
            batches = inputs.reshape(-1, size, x.shape[1]), labels.reshape(-1, size)
            totals += self._compiled(*batches, tf.constant(-(-count // size)), training).numpy()
        loss, accuracy = totals / (len(y) or np.nan)
        return float(loss), float(accuracy)

    def _loop(self, inputs: Any, labels: Any, steps: Any, training: bool) -> Any:
        def step(number: Any, totals: Any) -> Any:
            real, y = tf.cast(labels[number] >= 0, tf.float32), tf.maximum(labels[number], 0)
            with tf.GradientTape() as tape:
                logits = self.model(inputs[number], training=training)
                loss = tf.reduce_sum(real * self.loss(y, logits))
                mean_loss = loss / tf.reduce_sum(real)
            if training:
                self.optimizer.apply(tape.gradient(mean_loss, self.model.trainable_variables))
            # XLA's argmax would cost a tenth of a step.
            hits = tf.gather(logits, y, batch_dims=1) >= tf.reduce_max(logits, axis=1)
            sums = tf.stack([loss, tf.reduce_sum(real * tf.cast(hits, tf.float32))])
            return number + 1, totals + tf.cast(sums, tf.float64)

        start = (0, tf.zeros(2, tf.float64))
        return tf.while_loop(lambda number, _: number < steps, step, start)[1]


@functools.lru_cache(maxsize=4)
def _trainer(options_json: str) -> Trainer:
    return Trainer(ClassifierOptions.model_validate_json(options_json))


def train(
    examples: Examples, validation: Examples, options: ClassifierOptions
) -> tuple[list[NDArray[np.float32]], pd.DataFrame]:
    """The weights after the last epoch, and the learning curves under Keras's names.

    As in Keras, an epoch's training figures are means over its steps, while the weights change.
    """
    trainer = _trainer(options.model_dump_json(exclude={"epochs", "target"}))
    trainer.reset()
    generator, (x, y), curves = np.random.default_rng(options.seed), examples, []
    for epoch in progress(range(1, options.epochs + 1), "classifier", options.epochs):
        order = generator.permutation(len(y))
        with quietly():
            loss, accuracy = trainer.epoch(x[order], y[order], training=True)
            curves.append((epoch, loss, accuracy, *trainer.epoch(*validation, training=False)))
        if not np.isfinite(loss):
            raise CannotFit(f"Training diverged in epoch {epoch}. Lower classifier.learning_rate.")
    columns = ["epoch", "loss", "accuracy", "val_loss", "val_accuracy"]
    return trainer.model.get_weights(), pd.DataFrame(curves, columns=columns)
