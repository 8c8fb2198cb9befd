"""The first screen of a run: a headline, a few figures, one chart, the levers and the verdict."""
