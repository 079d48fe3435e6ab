"""The results of a second model, shown as if it were the base run, so that any table or figure can be made of it."""

import pandas as pd

from otolith.results import Results


class OneRun(Results):
    """Tables that have no `run` column stay those of the base run."""

    def __init__(self, whole: Results, run: str) -> None:
        self.manifest, self._tables = whole.manifest, {}
        if hasattr(whole, "folder"):  # results in memory have none
            self.folder = whole.folder
        self.whole, self._run = whole, run
        alone = {"second_models": {}, "sensitivities": {}, "report": whole.settings.report}
        self.run_settings = {"base": whole.run_settings[run].model_copy(update=alone)}

    def table(self, name: str, /, **equal: object) -> pd.DataFrame:
        if name not in self._tables:
            rows = self.whole.table(name)
            self._tables[name] = rows[rows["run"] == self._run].assign(run="base") if "run" in rows else rows
        return super().table(name, **equal)
