"""Algorithms 2 and 3 for k = 2, line by line from the paper. It shares nothing with bichores.

Where the paper leaves a choice open, the smallest index is taken.
"""


class Market:
    def __init__(self, costs):
        self.costs = [[1 if cost == min(row) else 2 for cost in row] for row in costs]
        self.agents = list(range(len(costs)))
        self.prices = [min(column) for column in zip(*self.costs, strict=True)]
        self.bundles = [set() for _ in costs]
        self.raised = set()
        for chore, price in enumerate(self.prices):
            self.bundles[min(i for i in self.agents if self.costs[i][chore] == price)].add(chore)

    def earning(self, agent):
        return sum(self.prices[chore] for chore in self.bundles[agent])

    def but_one(self, agent):
        return self.earning(agent) - max((self.prices[chore] for chore in self.bundles[agent]), default=0)

    def takeable(self, taker, giver):
        return [chore for chore in self.bundles[giver] if self.costs[taker][chore] == self.prices[chore]]

    def move(self, chore, giver, taker):
        self.bundles[giver].remove(chore)
        self.bundles[taker].add(chore)

    def paths_to(self, goal, among):
        paths = [[goal]]
        for path in paths:
            seen = {known[-1] for known in paths}
            paths += [[*path, i] for i in among if i not in seen and self.takeable(i, path[-1])]
        return paths

    def resolve_a_path(self):
        for goal in sorted(self.agents, key=self.but_one, reverse=True):
            for path in self.paths_to(goal, self.agents):
                if self.but_one(goal) > self.earning(path[-1]):
                    for index in reversed(range(1, len(path))):
                        giver, taker = path[index - 1], path[index]
                        self.move(min(self.takeable(taker, giver)), giver, taker)
                    return True
        return False

    def groups(self):
        rest = self.agents
        while rest:
            group = sorted(path[-1] for path in self.paths_to(max(rest, key=self.but_one), rest))
            rest = [agent for agent in rest if agent not in group]
            yield group

    def reach_pef1(self, groups, order):
        first = [set(bundle) for bundle in self.bundles]
        while self.but_one(big := max(order, key=self.but_one)) > self.earning(
            least := min(order, key=self.earning)
        ):
            if least in self.raised:
                between = min(i for i in order if i not in self.raised and self.bundles[i] & first[least])
                self.move(min(self.bundles[between] & first[least]), between, least)
                least = between
            elif big not in self.raised:
                for agent in next(group for group in groups if big in group):
                    self.raised.add(agent)
                    for chore in self.bundles[agent]:
                        self.prices[chore] *= 2
            self.move(min(self.bundles[big]), big, least)

    def trade_once(self):
        for i, row in enumerate(self.costs):
            own = [row[chore] for chore in self.bundles[i]]
            for j, theirs in enumerate(self.bundles):
                if sum(own) - min(own, default=0) > sum(row[chore] for chore in theirs):
                    low = [chore for chore in theirs if self.prices[chore] == 1]
                    self.move(min(chore for chore in self.bundles[i] if self.prices[chore] == 2), i, j)
                    if low:
                        self.move(min(low), j, i)
                    return True
        return False


def divide(costs, reindex=True):
    market = Market(costs)
    while market.resolve_a_path():
        pass
    groups = list(market.groups())
    market.reach_pef1(groups, [agent for group in groups for agent in group] if reindex else market.agents)
    while market.trade_once():
        pass
    return market.bundles


def without_reindexing(costs):
    return divide(costs, reindex=False)
