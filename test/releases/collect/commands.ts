// Commands, arguments and flags, as `--help` prints them.
import { succeed } from '../../support/processes.js';
import { commandOf } from '../builds.js';
import type { Facts, Offer } from '../compare.js';

/** The rows of a help text's tables, with their wrapped descriptions joined. */
function rowsOf(help: string) {
  return help.split(/\n\n+/).flatMap((section) => {
    const [heading, ...rows] = section.replace(/\n {3,}/g, '  ').split('\n');
    return rows.map((row) => {
      const [term, ...description] = row.trim().split(/ {2,}/);
      return { heading, term, description: description.join(' ') };
    });
  });
}

/** A default that is given in several words is prose, which may be reworded. */
function factsOf(description: string): Facts {
  const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(description)?.[1];
  return {
    default: /default: "?([^\s"]+?)"?[,)]/.exec(description)?.[1],
    choices: choices?.match(/[^", ]+/g) ?? undefined,
    variable: /env: (\w+)/.exec(description)?.[1],
    repeatable: /\brepeatable\b/.test(description) || undefined,
  };
}

function flagOf(term: string, description: string): [string, Facts] {
  const [, short, long, bracket, placeholder] = /^(?:(-\w), )?(\S+)(?: ([<[])(.*).)?$/.exec(term)!;
  const takes = { '<': 'a value', '[': 'an optional value' }[bracket] ?? 'nothing';
  const units = /^(seconds|octets|bits|segments)$/.test(placeholder) ? placeholder : undefined;
  return [long, { short, takes, units, ...factsOf(description) }];
}

/** `words` are the command's own, such as `['ping']`; the program itself has none. */
export async function collectCommands(build: string, words: string[] = []): Promise<Offer> {
  const help = await succeed(commandOf(build, ...words, '--help'));
  const rows = rowsOf(help);
  const under = (heading: string) => rows.filter((row) => row.heading === heading);
  const command = ['twamp-agent', ...words].join('/');
  const offer: Offer = { [command]: {} };

  const usage = help.split('\n')[0].split(' ');
  under('Arguments:').forEach(({ term, description }, index) => {
    const mandatory = usage.includes(`<${term}>`) || undefined;
    offer[`${command}/argument ${index + 1}`] = { mandatory, ...factsOf(description) };
  });
  for (const { term, description } of rows.filter((row) => row.term.startsWith('-'))) {
    const [flag, facts] = flagOf(term, description);
    offer[`${command}/${flag}`] = facts;
  }
  for (const { term } of under('Commands:')) {
    const [name] = term.split(/[ |]/);
    if (name === 'help') offer[`${command}/help`] = {};
    else Object.assign(offer, await collectCommands(build, [...words, name]));
  }
  return offer;
}
