// Four planners, as fpoc.beyond.plan has them. They differ only in the order of their backups.
//
// To *back up* a state is to give it the value of its best look-ahead. Each planner's `prepare` takes a plan
// for one goal, and returns its sweep: a function that changes the values, and returns the states that it
// backed up, in order.
import { argmax, full } from "./arrays.js";
import { bestAction, withoutLoop, writeOut } from "./models.js";

/** Planning stops when the mean error of the values is under this. */
export const TOLERANCE = 0.1;

/** The models are never written out, which is much quicker on a large map. */
function synchronous({ world, options, models, goal }) {
  return (values) => {
    const best = values.map((_, state) => bestAction(world, values, state));
    options.forEach(({ interest }, index) => {
      models[index].backUp(values).forEach((value, state) => {
        if (interest[state] === 1) best[state] = Math.max(best[state], value);
      });
    });
    best.forEach((value, state) => (values[state] = state === goal ? 0 : value));
    return world.states;
  };
}

function valueOf({ reward, ends, chances }, values) {
  let total = 0;
  for (let index = 0; index < ends.length; index++) total += chances[index] * values[ends[index]];
  return reward + total;
}

/** The best of one state's look-aheads. The goal has none, and is worth 0. */
function bestOf(lookAheads, values) {
  return lookAheads.length > 0 ? Math.max(...lookAheads.map((each) => valueOf(each, values))) : 0;
}

/** `orderOf` gives the order of each sweep, from its number. */
function inPlace(goalPlan, orderOf) {
  const lookAheads = writeOut(goalPlan);
  return (values, sweep) => {
    const order = orderOf(sweep);
    for (const state of order) values[state] = bestOf(lookAheads[state], values);
    return order;
  };
}

/** A sweep backs up a state once at most, and only if its neighbours have changed enough since. */
function prioritised(goalPlan) {
  const { world, goal } = goalPlan;
  const lookAheads = writeOut(goalPlan).map((some, state) => some.map((each) => withoutLoop(each, state)));
  const stale = full([world.size], Infinity); // how much they have changed
  const NOT_WAITING = -Infinity;

  return (values, sweep) => {
    const enough = Math.min(TOLERANCE / 100, Math.max(...stale) / 2);
    const isDue = (state) => (sweep === 0 ? state === goal : stale[state] > enough);
    const priorities = values.map((value, state) => (isDue(state) ? value : NOT_WAITING));
    const done = new Set();
    for (let state = argmax(priorities); priorities[state] > NOT_WAITING; state = argmax(priorities)) {
      const best = bestOf(lookAheads[state], values);
      const change = Math.abs(best - values[state]);
      values[state] = best;
      stale[state] = 0;
      priorities[state] = NOT_WAITING;
      done.add(state);
      for (const neighbour of world.moves[state].filter((next) => next !== state && next !== goal)) {
        stale[neighbour] += change;
        if (stale[neighbour] > enough && !done.has(neighbour)) {
          priorities[neighbour] = Math.max(priorities[neighbour], best);
        }
      }
    }
    return [...done];
  };
}

export const PLANNERS = {
  synchronous: {
    name: "Synchronous",
    about: "each sweep uses only the values of the sweep before.",
    prepare: synchronous,
  },
  "in-place": {
    name: "In-place",
    about: "each sweep goes row by row, and uses every new value at once.",
    prepare: (goalPlan) => inPlace(goalPlan, () => goalPlan.world.states),
  },
  alternating: {
    name: "Alternating",
    about: "it uses new values at once, and every second sweep runs backwards.",
    prepare: (goalPlan) => {
      const { states } = goalPlan.world;
      return inPlace(goalPlan, (sweep) => (sweep % 2 === 0 ? states : states.toReversed()));
    },
  },
  prioritised: {
    name: "Prioritised",
    about: "cells go in order of value, outwards from the goal.",
    prepare: prioritised,
  },
};
