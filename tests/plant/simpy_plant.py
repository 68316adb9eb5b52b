"""A second model of the plant file, in SimPy, that shares no code with ramline: units are objects, and
crews look at lists. It takes the parsed TOML, and only files that the tests trust: it runs their conditions.
"""

import random
from collections import Counter
from types import SimpleNamespace

import simpy


def draw(duration, rng):
    ((kind, value),) = duration.items()
    if kind == "rate":
        return rng.expovariate(value)
    if kind == "mean":
        return rng.expovariate(1 / value)
    if kind == "weibull":
        return rng.weibullvariate(value["scale"], value["shape"])
    if kind == "lognormal":
        return rng.lognormvariate(value["mu"], value["sigma"])
    if kind == "normal":
        hours = rng.normalvariate(value["mean"], value["sd"])
        return hours if hours >= 0 else draw(duration, rng)
    return value


class Timer:
    """A timeout that can be paused."""

    def __init__(self, mission, hours, action):
        self.mission, self.left, self.action, self.event = mission, hours, action, None

    def run(self, running=True):
        env = self.mission.env
        if running and self.event is None:
            self.event, self.due = env.timeout(self.left), env.now + self.left
            self.event.callbacks.append(self.ring)
        elif not running and self.event is not None:
            self.event, self.left = None, self.due - env.now

    def ring(self, event):
        if event is self.event:
            self.action()
            self.mission.settle()


class Unit:
    def __init__(self, name, group, order):
        self.name, self.group, self.order = name, group, order
        self.state, self.wear, self.work, self.crew = "cold", [], None, None


class Mission:
    """Call `run`, then read `hours` by level, `outages`, `events`, and `log` of (unit, state, time)."""

    def __init__(self, plant, seed):
        self.plant, self.env, self.rng = plant, simpy.Environment(), random.Random(seed)
        self.hours, self.outages, self.events, self.log = Counter(), 0, -1, []
        self.level, self.since, self.down = None, 0.0, False
        self.failed, self.due, self.busy, self.code = [], [], Counter(), {}
        self.seen = {name: SimpleNamespace(up=0, degraded=0, failed=0) for name in plant["groups"]}
        self.units = [
            Unit(name, group, order)
            for order, (name, group) in enumerate(plant["groups"].items())
            for _ in range(group.get("count", 1))
        ]

    def run(self):
        for unit in self.units:
            self.restore(unit)
        self.env.process(self.calendar(self.plant.get("maintenance", [])))
        self.settle()
        self.env.run(self.plant["mission_hours"])
        self.hours[self.level["name"]] += self.env.now - self.since
        return self

    def holds(self, condition):
        if condition not in self.code:
            self.code[condition] = compile(condition or "True", "condition", "eval")
        return eval(self.code[condition], {}, self.seen)

    def calendar(self, tasks):
        end = self.plant["mission_hours"]
        dates = [
            (turn * task["every_hours"], number)
            for number, task in enumerate(tasks)
            for turn in range(1, int(end // task["every_hours"]) + 1)
        ]
        for date, number in sorted(dates):
            yield self.env.timeout(date - self.env.now)
            task = tasks[number]
            for name in task["groups"]:
                for unit in self.units:
                    if unit.name == name and not any(job[0] is task and job[1] is unit for job in self.due):
                        self.due.append((task, unit))
            self.settle()

    def move(self, unit, state):
        seen = self.seen[unit.name]
        for sign, each in ((-1, unit.state), (1, state)):
            seen.up += sign * (each in ("good", "degraded"))
            seen.degraded += sign * (each == "degraded")
            seen.failed += sign * (each == "failed")
        for timer in [*unit.wear, unit.work]:
            if timer:
                timer.run(False)
        if unit.state == "failed":
            self.failed.remove(unit)
        self.busy[unit.crew] -= 1
        unit.state, unit.wear, unit.work, unit.crew = state, [], None, None
        self.log.append((unit, state, self.env.now))
        if state == "good":
            unit.wear = self.timers(unit, degrade="degraded", fail="failed")
        elif state == "degraded":
            unit.wear = self.timers(unit, fail_degraded="failed")
            (unit.work,) = self.timers(unit, repair_degraded="good") or [None]
        elif state == "failed":
            self.failed.append(unit)
            unit.work = Timer(self, draw(unit.group["repair"], self.rng), lambda: self.restore(unit))

    def timers(self, unit, **targets):
        timers = [
            Timer(self, draw(unit.group[key], self.rng), lambda state=state: self.move(unit, state))
            for key, state in targets.items()
            if key in unit.group
        ]
        for timer in timers:
            timer.run()
        return timers

    def short(self, unit):
        return self.seen[unit.name].up < unit.group.get("running", unit.group.get("count", 1))

    def restore(self, unit):
        self.move(unit, "good" if self.short(unit) else "cold")

    def rank(self, unit):
        priority = unit.group.get("priority", 1)
        if isinstance(priority, list):
            priority = next((entry["rank"] for entry in priority if self.holds(entry.get("when"))), 1)
        return priority, unit.order

    def take(self, unit, crew):
        if crew is not None and self.busy[crew] >= self.plant["crews"][crew].get("size", 1):
            return False
        self.busy[crew] += 1
        unit.crew = crew
        return True

    def start_spares(self):
        for unit in self.units:
            if unit.state == "cold" and self.short(unit):
                self.move(
                    unit, "failed" if self.rng.random() < unit.group.get("start_failure", 0) else "good"
                )

    def send_crews(self):
        for unit in self.failed:
            if unit.crew and self.plant["crews"][unit.crew].get("preempt"):
                self.busy[unit.crew] -= 1
                unit.crew = None
        for unit in sorted(self.failed, key=self.rank):
            unit.work.run(bool(unit.crew) or self.take(unit, unit.group.get("crew")))

    def begin_maintenance(self):
        for position, (task, unit) in enumerate(self.due):
            crew = task.get("crew")
            free = crew is None or self.busy[crew] < self.plant["crews"][crew].get("size", 1)
            if free and unit.state in ("good", "degraded", "cold") and self.holds(task.get("only_when")):
                del self.due[position]
                self.move(unit, "maintenance")
                self.take(unit, crew)
                unit.work = Timer(
                    self, draw(task["duration"], self.rng), lambda unit=unit: self.restore(unit)
                )
                unit.work.run()
                return True
        return False

    def settle(self):
        self.events += 1
        while True:
            self.start_spares()
            self.send_crews()
            if not self.begin_maintenance():
                break
        if self.level:
            self.hours[self.level["name"]] += self.env.now - self.since
        self.since = self.env.now
        self.level = next(level for level in self.plant["levels"] if self.holds(level.get("when")))
        down = not any(self.level["outputs"].values())
        self.outages += down and not self.down
        self.down = down
        if not self.plant.get("age_while_down", True):
            for unit in self.units:
                for timer in unit.wear:
                    timer.run(not down)
