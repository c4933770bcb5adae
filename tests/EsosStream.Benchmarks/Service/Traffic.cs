namespace EsosStream.Benchmarks.Service;

/// <summary>
/// Seeded events in time order, each for a system drawn at random: its start, then failures and their repairs.
/// </summary>
/// <param name="step">The time from one event to the next.</param>
internal sealed class Traffic(int systems, DateTime start, TimeSpan step, int seed = 1)
{
    private const int Unseen = 0,
        Healthy = 1,
        FirstOut = 2;

    private readonly Random random = new(seed);
    private readonly int[] states = new int[systems];
    private DateTime time = start;

    /// <summary>A log from long ago, as in a backlog or an import.</summary>
    public static Traffic History(int systems) =>
        new(systems, new(2015, 1, 1, 0, 0, 0, DateTimeKind.Utc), TimeSpan.FromSeconds(30));

    /// <param name="component">Negative for none.</param>
    public static string Line(string system, string type, int component, DateTime time) =>
        Line("plant", system, type, component < 0 ? null : $"{(char)('a' + component)}", time);

    public static string Line(string fleet, string system, string type, string? component, DateTime time)
    {
        string named = component is null ? "" : $"\"component\":\"{component}\",";
        string at = $"{time:yyyy-MM-ddTHH:mm:ss.ffffffZ}";
        return $$"""{"fleet":"{{fleet}}","system":"{{system}}","type":"{{type}}",{{named}}"time":"{{at}}"}""";
    }

    public static string Reading(string system, DateTime time, double vibration) =>
        FormattableString.Invariant(
            $$$"""{{{Line(system, "reading", 0, time)[..^1]}}},"readings":{"vibration":{{{vibration:F3}}}}}"""
        );

    public IEnumerable<(string System, string Json)> Next(int count) =>
        Enumerable.Range(0, count).Select(_ => For(random.Next(systems), time += step));

    /// <summary>The next events, with a reading of its system after every second one.</summary>
    public IEnumerable<(string System, string Json)> NextWithReadings(int count)
    {
        foreach ((int i, (string system, string json)) in Next(count).Index())
        {
            yield return (system, json);
            if (i % 2 == 0)
            {
                yield return (system, Reading(system, time, 4 + random.NextDouble()));
            }
        }
    }

    /// <summary>The next event of one system.</summary>
    public (string System, string Json) For(int system, DateTime at)
    {
        int before = states[system];
        states[system] = before == Healthy ? FirstOut + random.Next(4) : Healthy;
        string name = $"line-{system}";
        return (
            name,
            before switch
            {
                Unseen => Line(name, "started", -1, at),
                Healthy => Line(name, "failed", states[system] - FirstOut, at),
                _ => Line(name, "repaired", before - FirstOut, at),
            }
        );
    }
}
