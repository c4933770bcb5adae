using System.Runtime.InteropServices;
using System.Text.Json.Serialization;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Feeds;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>One system, with its timeline.</summary>
/// <param name="Risk">Its chance of going down. Null while it is stopped.</param>
/// <param name="Ages">Each component's age in time units. Null where no hazard depends on age.</param>
/// <param name="Curve">Its risk at horizons up to three times the fleet's.</param>
/// <param name="Timeline">Its events, newest first.</param>
public sealed record SystemDetail(
    string System,
    Condition State,
    int Level,
    IReadOnlyList<string> Out,
    Risk? Risk,
    string Fleet,
    DateTime AsOf,
    IReadOnlyDictionary<string, double>? Ages,
    IReadOnlyList<RiskPoint> Curve,
    Page<TimelineEntry> Timeline
)
{
    /// <summary>The risk that alerts and rankings go by. Absent where that is the risk's own probability.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedChance? RiskForAlerts { get; init; }

    /// <summary>How often it fails against a typical system, all else equal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BoundedRatio? Factor { get; init; }

    /// <summary>What has happened to it so far.</summary>
    public SystemRecord? Record { get; init; }

    /// <summary>When it was retired, or will be. From then on its state is stopped.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? Until { get; init; }

    /// <summary>Why its state may be other than is shown. Absent if nothing suggests that.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Doubts { get; init; }

    /// <summary>Set while rejected records mark it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SystemRejections? Rejected { get; init; }

    /// <summary>How many components out take this system down.</summary>
    public int FailsAt { get; init; }

    /// <summary>Present where capacities and a demand say when it is down.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LoadReport? Load { get; init; }

    /// <summary>How many of its components run at once; null if that is not stated.</summary>
    public int? Duty { get; init; }

    /// <summary>What each of its components is doing.</summary>
    public IReadOnlyList<ComponentReport> Components { get; init; } = [];

    /// <summary>The asset tag of each of its components, if the register gives any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? Tags { get; init; }

    /// <summary>Null if there is no such system.</summary>
    /// <param name="before">The timeline's cursor: how many of the oldest events are still to come.</param>
    internal static async Task<SystemDetail?> ReadAsync(
        FleetStore store,
        FleetModel model,
        string name,
        long? before,
        int limit,
        CancellationToken cancellation
    )
    {
        Fleet fleet = model.Fleet;
        SystemState state;
        List<Event> events;
        List<(string System, Event Event)> planned;
        Lapses lapses;
        Func<string, SystemSignals> signalsOf;
        SystemRejections? rejected;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            StoredFleet stored = await store.ReadAsync(snapshot, fleet);
            if (
                await SystemTable.FindAsync(snapshot, stored.Id, [name]) is not [{ } row]
                || row.Unpack(fleet.DesignsOf(name)).State.Phase == Phase.Unseen
            )
            {
                return null;
            }

            state = row.Unpack(fleet.DesignsOf(name)).State;
            events = SystemScan.WithEvents(snapshot, stored, [(name, row)]).Single().History.Events;
            events.RemoveAll(e => e.IsWithdrawn);
            planned = await PlannedEventTable.ReadAsync(snapshot, stored, [name]);
            rejected = await RejectedSubjectTable.OfSystemAsync(snapshot, fleet.Name, name);
            lapses = await store.LapsesAsync(snapshot, stored, model.AsOf);
            signalsOf = await HealthReader.SignalsAsync(snapshot, model, [name], model.AsOf, model.AsOf);
        }

        SystemHealth health = model.Profiler.HealthOf(
            name,
            model.Profiler.Begin(name).With(signalsOf(name)),
            CollectionsMarshal.AsSpan(events),
            model.AsOf
        );
        SystemReport report = lapses.Apply(model.ReportOn(state, health));
        Scenario? scenario = model.Forecaster.ScenarioOf(state, model.AsOf, health);
        return new(
            name,
            report.State,
            report.Level,
            report.Out,
            report.Risk,
            fleet.Name,
            model.AsOf.ToUtc(),
            model.Forecaster.DependsOn.HasFlag(RiskInputs.Ages)
                ? state.Design.LineUp.ToDictionary(
                    component => fleet.Components[component],
                    component => health.Ages[component]
                )
                : null,
            scenario is null || !model.Fitted.HasBounds ? [] : RiskPoint.CurveOf(model.Forecaster, scenario),
            PageOf(fleet, name, events, planned.Select(plan => plan.Event), before, limit)
        )
        {
            RiskForAlerts = report.RiskForAlerts,
            Factor = report.Factor,
            Record = report.Record,
            Tags = report.Tags,
            Doubts = report.Doubts,
            Rejected = rejected,
            Until = state.Designs.Until?.ToUtc(),
            FailsAt = state.Design.FailsAt,
            Load = LoadReport.Of(state.Design),
            Duty = state.Design.Duty,
            Components = ComponentReport.AllOf(fleet, state, health),
        };
    }

    private static Page<TimelineEntry> PageOf(
        Fleet fleet,
        string name,
        List<Event> events,
        IEnumerable<Event> planned,
        long? before,
        int limit
    )
    {
        int to = (int)Math.Min(before ?? events.Count, events.Count);
        int from = Math.Max(0, to - limit);
        return new(
            TimelineEntry.Of(fleet, name, CollectionsMarshal.AsSpan(events), from, to, planned),
            from > 0 ? $"{from}" : null
        );
    }
}
