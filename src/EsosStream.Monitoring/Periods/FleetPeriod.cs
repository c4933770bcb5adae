using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Periods;

/// <summary>One fleet's part of a <see cref="PeriodReport"/>, from one pass over its events.</summary>
public sealed class FleetPeriod
{
    /// <summary>So many failures of one component in a period suggest that its repairs do not hold.</summary>
    private const int Repeatedly = 3;

    private readonly Fleet fleet;

    public FleetPeriod(FleetHistory history, ReportPeriod period, IEnumerable<Site> sites)
    {
        (fleet, AsOf) = (history.Fleet, history.AsOf);
        HashSet<SiteMember> members = [.. sites.SelectMany(site => site.Members)];
        (PeriodTotals present, PeriodTotals previous) = (default, default);
        foreach (SystemHistory system in history.Systems)
        {
            var own = new SystemPeriod(fleet, period, history.AsOf);
            (history with { Systems = [system] }).Replay(own);
            if (own.State is not { } state)
            {
                continue;
            }

            if (members.Contains(new(fleet.Name, system.Name)))
            {
                Members[new(fleet.Name, system.Name)] = own;
            }

            if (own.Spells[0].From < period.Present.To && !(state.Designs.Until < period.Previous.From))
            {
                Systems.Add(RowOf(own.Present, own.Previous) with { System = system.Name });
                (present, previous) = (present + own.Present, previous + own.Previous);
            }

            NoteTrouble(system.Name, state, own);
        }

        Total = RowOf(present, previous) with
        {
            KnownUntil = history.AsOf < period.Present.To ? new(history.AsOf, fleet.Elapsed) : null,
        };
    }

    internal Instant AsOf { get; }

    internal PeriodRow Total { get; }

    internal List<PeriodRow> Systems { get; } = [];

    internal Dictionary<SiteMember, SystemPeriod> Members { get; } = [];

    internal List<(AttentionItem Item, (int, double) Urgency)> Attention { get; } = [];

    private PeriodRow RowOf(PeriodTotals present, PeriodTotals previous) =>
        new(present.In(fleet.DurationOf(1)), previous.In(fleet.DurationOf(1)), fleet.TimeUnit) { Fleet = fleet.Name };

    private void NoteTrouble(string system, SystemState state, SystemPeriod own)
    {
        string Name(int component) => fleet.TagOf(system, component) ?? fleet.Components[component];
        Duration OutFor(int component) => own.AsOf - (own.Record.Outages[component]?.Since ?? own.AsOf);

        int[] outNow = state.Condition is Condition.Down or Condition.Degraded
            ? [.. state.OutSet.OrderByDescending(OutFor)]
            : [];
        int[] repeaters = state.IsRetired
            ? []
            : [.. state.Design.Fitted.Where(one => own.FailuresByComponent[one] >= Repeatedly)];
        if (outNow.Length + repeaters.Length == 0)
        {
            return;
        }

        (int rank, string lead) = state.Condition switch
        {
            Condition.Down => (3, "It is down: "),
            Condition.Degraded when state.Design.HasLostRedundancy(state.OutSet) => (
                2,
                "One more failure can take it down: "
            ),
            Condition.Degraded => (1, "It is degraded: "),
            _ => (0, "It keeps failing: "),
        };
        IEnumerable<string> facts = outNow
            .Select(one =>
                $"{Name(one)} has been out for {RiskSentence.Duration(fleet.InUnits(OutFor(one)), fleet.TimeUnit)}"
            )
            .Concat(
                repeaters.Select(one => $"{Name(one)} failed {own.FailuresByComponent[one]:N0} times in the period")
            );
        string summary = $"{lead}{string.Join("; ", facts.Take(3))}{(facts.Count() > 3 ? "; and more" : "")}.";
        double size =
            outNow.Length > 0 ? fleet.InUnits(outNow.Max(OutFor)) * (int)fleet.TimeUnit : own.Present.Failures;
        Attention.Add((new(fleet.Name, system, state.Condition, summary), (rank, size * fleet.ConsequenceOf(system))));
    }
}
