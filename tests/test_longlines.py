"""Surveys whose catch is in its own table run as published, and match R."""

import shutil

import pytest

from cpue.validation.longlines import longline_cases


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R, with lme4 and emmeans")
def test_published_longline_surveys_match_r(outside):
    comparisons = list(longline_cases(outside))
    assert [len(each.theirs) for each in comparisons] == [2, 2, 4, 4]
    assert [(each.case, each.quantity) for each in comparisons if not each.holds] == []
