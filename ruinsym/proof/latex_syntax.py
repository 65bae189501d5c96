def is_latex(text):
    return False


def read_latex(text, values, functions):
    raise NotImplementedError
