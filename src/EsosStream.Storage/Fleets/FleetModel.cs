using System.Numerics;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Fleets;

/// <summary>A fleet's stored statistics at one moment, open stretches included. No event is read for it.</summary>
public sealed class FleetModel
{
    // Bounds the forecasts that one turn or request makes: each costs more the more components there are.
    private const int ForecastBudget = 4096;

    private readonly Lazy<Forecaster> forecaster;

    private FleetModel(StoredFleet stored, Instant asOf, TallyTable tallies, List<StateRow> states)
    {
        (Fleet, FleetId, Revision, Fit, AsOf, Tallies) = (
            stored.Fleet,
            stored.Id,
            stored.Row.Revision,
            stored.Fit,
            asOf,
            tallies
        );
        Events = stored.Row.Events;
        Systems = states.Sum(state => state.Systems);
        RunningStates =
        [
            .. states.Select(StateOf).Where(state => state.IsExposed(Fleet)).DistinctBy(state => state.OutSet),
        ];
        forecaster = new(() => Forecaster.Create(Fleet, Fleet.BaselinesAt(Fit), Tallies));
    }

    public Fleet Fleet { get; }

    public long Revision { get; }

    public BaselineFit Fit { get; }

    /// <summary>In ticks.</summary>
    public Instant AsOf { get; }

    public TallyTable Tallies { get; }

    public Forecaster Forecaster => forecaster.Value;

    internal int FleetId { get; }

    internal long Events { get; }

    internal long Systems { get; }

    /// <summary>One for each set of components that is out in some running system. They carry no ages.</summary>
    internal IReadOnlyList<SystemState> RunningStates { get; }

    /// <summary>Whether risk depends on the components that are out and nothing else, and few such states occur.</summary>
    internal bool GoesByState => !Fleet.Ageing && RunningStates.Count * Fleet.Components.Count <= ForecastBudget;

    /// <summary>Whether a request can afford to forecast every system.</summary>
    internal bool IsSmall => Systems * Fleet.Components.Count * Fleet.Design.FailsAt <= 2 * ForecastBudget;

    internal static async Task<FleetModel> ReadAsync(Transaction snapshot, StoredFleet stored, DateTimeOffset now)
    {
        Fleet fleet = stored.Fleet;
        Instant asOf = stored.AsOf(now);
        var ledger = new Ledger(fleet, fleet.BaselinesAt(stored.Fit));
        ledger.Add(Totals.Cells(await Totals.ReadTalliesAsync(snapshot, stored.Id)));
        List<StateRow> states = await snapshot
            .Db.States.Where(row => row.FleetId == stored.Id)
            .ToListAsync(snapshot.Cancellation);
        if (fleet.Ageing)
        {
            await snapshot.ForEachAsync("SELECT fold FROM systems WHERE fleet_id = $1", [stored.Id], row =>
                Timeline.Advance(fleet, FoldCodec.UnpackState(row.GetFieldValue<byte[]>(0)), asOf, ledger)
            );
        }
        else
        {
            foreach (StateRow group in states.Where(group => StateOf(group).IsExposed(fleet)))
            {
                ledger.Exposed(
                    StateOf(group),
                    new(Math.Max(0, (double)((group.Systems * (decimal)(long)asOf.Ticks) - group.Entered)))
                );
            }
        }

        return new(stored, asOf, ledger.ToTable(), states);
    }

    internal static SystemState StateOf(StateRow group)
    {
        byte[] components = new byte[BitOperations.PopCount((ulong)group.OutMask)];
        for ((int i, long rest) = (0, group.OutMask); rest != 0; rest &= rest - 1)
        {
            components[i++] = (byte)BitOperations.TrailingZeroCount(rest);
        }

        return new(group.Phase, Instant.Epoch, components, []);
    }
}
