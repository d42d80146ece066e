"""TensorFlow and Keras, started quietly, on one thread of the CPU. Import them from here.

These networks are too small to gain from a second thread or a GPU, and one thread adds numbers
in one order, so a seed gives the same weights every time.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

__all__ = ["keras", "quietly", "tf"]


@contextmanager
def quietly() -> Iterator[None]:
    """Hold back what TensorFlow's C++ writes to standard error, unless the block fails."""
    sys.stderr.flush()
    with tempfile.TemporaryFile() as held:
        original = os.dup(2)
        os.dup2(held.fileno(), 2)
        try:
            yield
        except Exception:
            held.seek(0)
            os.write(original, held.read())
            raise
        finally:
            os.dup2(original, 2)
            os.close(original)


os.environ["KERAS_BACKEND"] = "tensorflow"
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
with quietly():
    import keras
    import tensorflow as tf

    with suppress(RuntimeError):  # the caller has started TensorFlow already, in their own way
        tf.config.set_visible_devices([], "GPU")
        tf.config.threading.set_intra_op_parallelism_threads(1)
        tf.config.threading.set_inter_op_parallelism_threads(1)
    tf.constant(0)  # starts the runtime, which has more to say
