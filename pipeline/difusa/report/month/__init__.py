"""The month's page: what an analyst sends to the owner of a station, a plant or a network."""
