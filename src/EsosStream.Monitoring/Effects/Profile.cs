using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>What a system's events add up to so far. A <see cref="Profiler"/> goes on from it without them.</summary>
public sealed class Profile
{
    internal Profile(SystemState state, SystemCount[] counts, WindowStart? window, OpenCalls calls, RecordSoFar record)
    {
        State = state;
        Counts = counts;
        Calls = calls;
        Window = window;
        Record = record;
    }

    /// <summary>With ages, whatever the baselines.</summary>
    internal SystemState State { get; }

    /// <summary>By component.</summary>
    internal SystemCount[] Counts { get; }

    internal OpenCalls Calls { get; }

    internal WindowStart? Window { get; }

    internal RecordSoFar Record { get; }

    /// <summary>Null unless the fleet's signals tell of failure.</summary>
    internal RunLog? Runs { get; init; }

    /// <summary>Null without effects, and before the first event.</summary>
    internal Trouble? Trouble { get; init; }

    /// <summary>They are handed on as it is extended, and are not stored with it.</summary>
    internal SystemSignals Signals { get; init; } = SystemSignals.None;

    public Profile With(SystemSignals signals) =>
        new(State, Counts, Window, Calls, Record)
        {
            Runs = Runs,
            Trouble = Trouble,
            Signals = signals,
        };

    public static Profile Parse(string json, DesignHistory designs)
    {
        Contents read = JsonSerializer.Deserialize<Contents>(json, Json.Options)!;
        return new(
            new(designs, read.Phase, read.At, read.Out, read.Ages, read.Idle) { Bounded = read.Bounded ?? [] },
            read.Counts,
            read.Window,
            read.Calls,
            read.Record
        )
        {
            Runs = read.Runs,
            Trouble = read.Trouble,
        };
    }

    public string ToJson() =>
        JsonSerializer.Serialize(
            new Contents(
                State.Phase,
                State.At,
                State.Out.ToArray(),
                State.AgeTicks,
                State.Idle,
                Counts,
                Window,
                Calls,
                Record,
                State.Bounded,
                Runs?.Copy(),
                Trouble
            ),
            Json.Options
        );

    private sealed record Contents(
        Phase Phase,
        Instant At,
        byte[] Out,
        double[] Ages,
        ComponentSet Idle,
        SystemCount[] Counts,
        [property: JsonPropertyName("burst")] WindowStart? Window,
        OpenCalls Calls,
        RecordSoFar Record,
        BoundedOutage[]? Bounded = null,
        RunLog? Runs = null,
        Trouble? Trouble = null
    );
}
