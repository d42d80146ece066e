"""Recognise DHI, DNI or Kd under another name, or in another form."""

import pandas as pd

#: Each form of a target, with the target that it gives away and the correlation from which an input
#: repeats it. The limits are chosen, not fitted. They allow for a second sensor of DHI or DNI. The
#: other forms could only be computed, and honest inputs come closer to them.
_FORMS = {
    "dhi": ("dhi", 0.99),
    "dni": ("dni", 0.99),
    "kd": ("kd", 0.999),
    "beam_horizontal": ("dni", 0.998),
    "diffuse_index": ("dhi", 0.998),
}
#: Fewer rows than this could correlate by chance.
_MIN_CORRELATED_ROWS = 50
#: The share of rows with the highest and with the lowest values that is left out. An input gets no
#: quality control, and one spike would hide any correlation.
_TRIMMED = 0.01


def repeated_target(values: pd.Series, X: pd.DataFrame, kd: pd.Series) -> str | None:
    """The target that ``values`` repeat on the rows that have ``kd``, if there is one."""
    ghi, values = X["ghi"], values.astype(float).where(kd.notna())
    forms = X.reindex(columns=["dni"]).assign(
        kd=kd,
        dhi=kd * ghi,
        beam_horizontal=(1 - kd) * ghi,
        diffuse_index=kd * X["kt"],
        ghi=ghi,
        kt=X["kt"],
    )
    usual = values.between(*values.quantile([_TRIMMED, 1 - _TRIMMED]))
    table = forms.assign(values=values)[usual]
    correlation = table.corr(min_periods=_MIN_CORRELATED_ROWS)["values"].abs().fillna(0)
    # Under overcast skies DHI follows GHI, and under clear ones the beam does.
    honest = correlation[["ghi", "kt"]].max()
    closest = str(correlation[list(_FORMS)].idxmax())
    target, limit = _FORMS[closest]
    return target if correlation[closest] >= limit and correlation[closest] > honest else None
