using System.Text.Json;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>What a system's events add up to so far. A <see cref="Profiler"/> goes on from it without them.</summary>
public sealed class Profile
{
    internal Profile(SystemState state, SystemCount count, BurstStart? burst, RecordSoFar record)
    {
        State = state;
        Count = count;
        Burst = burst;
        Record = record;
    }

    /// <summary>With ages, whatever the baselines.</summary>
    internal SystemState State { get; }

    internal SystemCount Count { get; }

    internal BurstStart? Burst { get; }

    internal RecordSoFar Record { get; }

    public static Profile Parse(string json)
    {
        Contents read = JsonSerializer.Deserialize<Contents>(json, Json.Options)!;
        return new(new(read.Phase, read.At, read.Out, read.Ages), read.Count, read.Burst, read.Record);
    }

    public string ToJson() =>
        JsonSerializer.Serialize(
            new Contents(State.Phase, State.At, State.Out.ToArray(), State.AgeTicks, Count, Burst, Record),
            Json.Options
        );

    private sealed record Contents(
        Phase Phase,
        Instant At,
        byte[] Out,
        double[] Ages,
        SystemCount Count,
        BurstStart? Burst,
        RecordSoFar Record
    );
}
