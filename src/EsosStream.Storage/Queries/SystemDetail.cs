using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Queries;

public sealed record RiskPoint(double Horizon, double? Probability, double? Lower, double? Upper);

/// <summary>One system, with its timeline.</summary>
/// <param name="Ages">In time units; null where no hazard depends on age.</param>
/// <param name="Curve">Its risk at horizons up to three times the fleet's.</param>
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
    private static readonly double[] Horizons = [0.05, 0.125, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3];

    /// <summary>Null if there is no such system.</summary>
    /// <param name="before">The timeline's cursor: how many of the oldest events are still to come.</param>
    public static async Task<SystemDetail?> ReadAsync(
        FleetStore store,
        FleetModel model,
        string name,
        long? before,
        int limit,
        CancellationToken cancellation
    )
    {
        Fleet fleet = model.Fleet;
        List<(string Name, StoredSystem Row)> found = [];
        List<Event> events;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            StoredFleet stored = await store.ReadAsync(snapshot, fleet);
            await SystemTable.ReadAsync(snapshot, stored.Id, [name], (_, row) => found.Add((name, row)));
            if (found is not [var system] || FoldCodec.UnpackState(system.Row.Fold).Phase == Phase.Unseen)
            {
                return null;
            }

            events = SystemScan.WithEvents(snapshot, stored.Components, found).Single().History.Events;
        }

        SystemState state = FoldCodec.UnpackState(found[0].Row.Fold);
        int to = (int)Math.Min(before ?? events.Count, events.Count),
            from = Math.Max(0, to - limit);
        SystemReport report = SystemReport.Of(fleet, name, state, model.Forecaster.Forecast(state, model.AsOf));
        return new(
            name,
            report.State,
            report.Level,
            report.Out,
            report.Risk,
            fleet.Name,
            model.AsOf.ToUtc(),
            fleet.Ageing
                ? fleet
                    .Components.Index()
                    .ToDictionary(
                        component => component.Item,
                        component => state.AgeAsOf(fleet, component.Index, model.AsOf)
                    )
                : null,
            [
                .. Horizons
                    .Select(share =>
                        Scenario.Of(fleet, state, model.AsOf) is { } now
                            ? model.Forecaster.Forecast(now with { Horizon = share * fleet.Horizon })
                            : null
                    )
                    .OfType<Risk>()
                    .Select(risk => new RiskPoint(risk.Horizon, risk.Probability, risk.Lower, risk.Upper)),
            ],
            new(TimelineEntry.Of(fleet, name, CollectionsMarshal.AsSpan(events), from, to), from > 0 ? $"{from}" : null)
        );
    }
}
