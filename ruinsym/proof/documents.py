def step_text(step, label):
    return [f"{step.reason} [{step.status}]", f"    {step.statement}"]


def as_text(d, width=88):
    return "\n".join([d.title] + [l for s in d.steps for l in step_text(s, "")])


as_markdown = as_latex = as_html = as_text
