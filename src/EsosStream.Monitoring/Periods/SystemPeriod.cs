using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Periods;

/// <summary>A condition, which lasts until the next one begins.</summary>
internal readonly record struct Spell(Instant From, Condition Condition);

/// <summary>Cuts one system's record at the edges of two periods, as its whole history is folded.</summary>
internal sealed class SystemPeriod : TimelineObserver
{
    private readonly ReportPeriod period;
    private readonly RecordKeeper keeper;
    private PeriodTotals present;
    private PeriodTotals previous;

    public SystemPeriod(Fleet fleet, ReportPeriod period, Instant asOf)
    {
        (Fleet, this.period, AsOf) = (fleet, period, asOf);
        FailuresByComponent = new int[fleet.Components.Count];
        keeper = new(fleet, RecordSoFar.Blank(fleet))
        {
            OutageBegan = time => Add(time, new() { Outages = 1 }),
            RepairEnded = (time, length) => Add(time, new() { Repairs = 1, InRepair = length }),
        };
    }

    public Fleet Fleet { get; }

    public Instant AsOf { get; }

    public PeriodTotals Present => present;

    public PeriodTotals Previous => previous;

    /// <summary>From when it is counted, less those that were over before both periods.</summary>
    public List<Spell> Spells { get; } = [];

    /// <summary>In the present period.</summary>
    public int[] FailuresByComponent { get; }

    /// <summary>Once it is finished.</summary>
    public SystemState? State { get; private set; }

    public RecordSoFar Record => keeper.SoFar;

    public override void AssumedStart(SystemState state) => Note(state);

    public override void Failed(SystemState state, int component)
    {
        Add(state.At, new() { Failures = 1 });
        FailuresByComponent[component] += period.Present.Holds(state.At) ? 1 : 0;
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        keeper.Applied(state, applied, outcome);
        if (outcome != Outcome.Retracted)
        {
            Note(state);
        }
    }

    public override void Changed(SystemState state, ComponentSet touched)
    {
        keeper.Changed(state, touched);
        Note(state);
    }

    public override void Finished(string system, SystemState state)
    {
        State = state;
        Note(state);
        if (Record is { DownSince: { } since, WasDown: false })
        {
            Add(since, new() { Outages = 1 });
        }

        foreach ((Spell spell, Instant end) in Spells.Zip(Spells.Skip(1).Select(next => next.From).Append(AsOf)))
        {
            present.Spend(spell.Condition, period.Present.Overlap(spell.From, Instant.Min(end, AsOf)));
            previous.Spend(spell.Condition, period.Previous.Overlap(spell.From, Instant.Min(end, AsOf)));
        }
    }

    private void Note(SystemState state)
    {
        var spell = new Spell(Instant.Max(state.At, Fleet.CountFrom ?? state.At), state.Condition);
        if (Spells is [.., var last] && last.Condition == spell.Condition)
        {
            return;
        }

        // One that began before both periods is kept, since an outage of a site may have begun with it.
        if (spell.From < period.Previous.From)
        {
            Spells.Clear();
        }

        Spells.Add(spell);
    }

    private void Add(Instant time, PeriodTotals more)
    {
        present += period.Present.Holds(time) ? more : default;
        previous += period.Previous.Holds(time) ? more : default;
    }
}
