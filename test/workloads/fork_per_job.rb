# A worker with a large heap that forks for each small job. Prints a child's mean CPU time in milliseconds.
CATALOG = Array.new(1_000_000) { |number| "item #{number}" }
GC.start
JOBS = 20
JOBS.times do
  pid = fork do
    CATALOG.first(100).each(&:upcase)
    exit!(true)
  end
  Process.wait(pid)
end
print((Process.times.cutime + Process.times.cstime) * 1000 / JOBS)
