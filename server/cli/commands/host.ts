import type { Command } from 'commander';

/** Not for people: the editor types this into its terminal. */
export function register(program: Command): void {
  program
    .command('host', { hidden: true })
    .argument('<socket>')
    .action(async (socket: string) => {
      const { host } = await import('../../record/launch/hosted');
      process.exitCode = await host(socket);
    });
}
