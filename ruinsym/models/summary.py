from ruinsym.problems.summary import Summary, figure

__all__ = ["Summary", "figure"]
