from sympy import latex


def formula_text(e):
    return str(e)


def formula_latex(e):
    return latex(e)


def formula_html(e):
    import html

    return html.escape(str(e))
