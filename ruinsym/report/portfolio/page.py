"""The report as one HTML page."""

from ruinsym.claims.ranking import Fits
from ruinsym.files import needs
from ruinsym.report.pages import template
from ruinsym.report.portfolio import tables, wording
from ruinsym.report.portfolio.charts import charts


def page(figures: wording.Figures, fits: Fits) -> str:
    layout = template("ruin_report.html")
    with needs("pages"):
        pictures = charts(figures, fits)
    return layout.render(
        figures=figures,
        charts=pictures,
        tables=tables,
        amount=wording.amount,
        percent=wording.percent,
        sentence=wording.sentence,
    )
