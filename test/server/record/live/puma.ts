/** Each worker answers with its pid. Line 1 allocates at boot, line 4 on every request, and line 5 keeps. */
export const PUMA_APP = {
  'config.ru': `BOOTED = Array.new(7000) { Object.new }
KEPT = []
run(lambda do |env|
  Array.new(1000) { Object.new }
  KEPT.concat(Array.new(200) { Object.new }) if env["PATH_INFO"] == "/keep"
  [200, {}, [Process.pid.to_s]]
end)`,
};

export const PUMA = ['puma', '--preload', '--workers', '2', '--bind', 'tcp://127.0.0.1:0'];

/** The address, once the output says that both workers are up. */
export function addressIn(output: string): string | undefined {
  return output.match(/Worker \d .*booted/g)?.length === 2 ? /http:\/\/127\.0\.0\.1:\d+/.exec(output)?.[0] : undefined;
}

/** On a connection of its own, so that any worker may take it. */
export async function get(url: string): Promise<string> {
  return (await fetch(url, { headers: { connection: 'close' } })).text();
}
