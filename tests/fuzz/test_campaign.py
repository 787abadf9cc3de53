from fuzz.campaign import Campaign, seek_fewer_agents, settle
from fuzz.case import Case
from fuzz.findings import Finding
from fuzz.plan import Plan


def campaign_against(source, costs, folder, monkeypatch):
    (folder / "mine.py").write_text(source)
    monkeypatch.chdir(folder)
    return Campaign(Plan("mine:divide"), finding=Finding.crash(Case("target", costs), "", "AssertionError"))


def test_a_second_search_finds_a_like_failure_with_fewer_agents(tmp_path, monkeypatch):
    source = "def divide(costs):\n    assert len(costs) in range(4, 9), 'No good.'\n"
    source += "    return [range(len(costs[0]))] + [[]] * (len(costs) - 1)\n"
    campaign = campaign_against(source, [[1, 2]] * 9, tmp_path, monkeypatch)
    seek_fewer_agents(campaign, seed=0, jobs=1)
    assert campaign.finding.case.n <= 3


def test_a_failure_that_does_not_come_again_is_kept_and_marked(tmp_path, monkeypatch):
    campaign = campaign_against("def divide(costs):\n    return [[0, 1]]\n", [[1, 2]], tmp_path, monkeypatch)
    settle(campaign)
    assert (campaign.holds, campaign.repeatable) == (False, False)
