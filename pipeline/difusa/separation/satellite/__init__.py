"""The second stage: a correction of Kd by the DNI or DHI of a satellite series."""
