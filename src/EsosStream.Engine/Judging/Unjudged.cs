using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Judging;

/// <summary>What a queued system waits for.</summary>
public enum Lane
{
    State,
    Risk,

    /// <summary>Its old events to stop coming.</summary>
    Held,
    Sweep,
}

/// <summary>How long the oldest change in one of a fleet's lanes has waited; zero if none does.</summary>
public sealed record Unjudged(string Fleet, Lane Lane, TimeSpan Age)
{
    /// <summary>Null unless it has waited longer than it does in a healthy service.</summary>
    internal string? Problem =>
        Lane switch
        {
            Lane.State when Age.TotalSeconds > 10 => $"a change of state has waited {Seconds} to be judged.",
            Lane.Risk when Age.TotalMinutes > 1 => $"a system has waited {Seconds} for its risk to be judged.",
            Lane.Held when Age.TotalMinutes > 1 => $"a system has been held for {Seconds} while old events arrive.",
            Lane.Sweep when Age.TotalMinutes > 10 => $"a sweep of the systems that sent nothing has run for {Seconds}.",
            _ => null,
        };

    private string Seconds => $"{Age.TotalSeconds:N0} s";

    /// <summary>One for each of these fleets and each lane.</summary>
    internal static Unjudged[] Of(IEnumerable<string> fleets, List<QueueLength> lengths)
    {
        ILookup<(string, Lane), TimeSpan> waits = lengths.ToLookup(
            length => (length.Fleet, LaneOf(length.Kind)),
            length => length.Waited
        );
        return
        [
            .. from fleet in fleets
            from lane in Enum.GetValues<Lane>()
            select new Unjudged(fleet, lane, waits[(fleet, lane)].Append(TimeSpan.Zero).Max()),
        ];
    }

    internal static Lane LaneOf(ChangeKind kind) =>
        kind switch
        {
            ChangeKind.LiveRisk or ChangeKind.ReleasedRisk => Lane.Risk,
            ChangeKind.Held => Lane.Held,
            ChangeKind.Sweep => Lane.Sweep,
            _ => Lane.State,
        };
}
