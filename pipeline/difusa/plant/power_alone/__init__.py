"""What a plant's power shows with no irradiance beside it."""
