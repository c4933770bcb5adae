using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Upkeep;

/// <summary>How a fleet's stored statistics compare with a clean pass over its stored events.</summary>
public sealed record Verification(string Fleet, long Events, long Systems, IReadOnlyList<string> Differences)
{
    // Sums are exact, but two machines' mathematical libraries may round a hazard differently.
    private const double Tolerance = 1e-9;
    private const int MostSystemsNamed = 10;

    /// <summary>Reads one snapshot, so the service can go on meanwhile.</summary>
    public static async Task<Verification> RunAsync(
        FleetStore store,
        Fleet fleet,
        Action<RebuildProgress> progress,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(snapshot, fleet);
        var pass = new CleanPass(snapshot, stored);
        List<string> differences = [];
        long systems = 0,
            wrong = 0;
        foreach (List<SystemWrite> page in pass.Pages())
        {
            HashSet<long> mislabelled = [.. await SystemTable.MislabelledAsync(snapshot, page)];
            foreach (
                SystemWrite system in page.Where(system =>
                    mislabelled.Contains(system.Id) || !system.Packed.AsSpan().SequenceEqual(system.Read!.Value.Fold)
                )
            )
            {
                if (wrong++ < MostSystemsNamed)
                {
                    differences.Add($"the stored state of {system.Name} is not the one its events give");
                }
            }

            systems += page.Count(system => system.Fold.State.Phase != Phase.Unseen);
            progress(new(fleet.Name, pass.Events, stored.Row.Events));
        }

        if (wrong > MostSystemsNamed)
        {
            differences.Add($"nor are those of {wrong - MostSystemsNamed:N0} more systems");
        }

        differences.AddRange(
            CompareTallies(stored, await Totals.ReadTalliesAsync(snapshot, stored.Id), pass.Totals.Closed.ToTable())
        );
        if (
            !(await snapshot.Db.States.Where(row => row.FleetId == stored.Id).ToHashSetAsync(cancellation)).SetEquals(
                pass.Totals.States
            )
        )
        {
            differences.Add("the numbers of systems in each state, or their open exposure, differ");
        }

        if (stored.Row.Events != pass.Events)
        {
            differences.Add($"{stored.Row.Events:N0} events are counted, and {pass.Events:N0} are stored");
        }

        if (await pass.LatestAsync() is var latest && latest != stored.Row.Latest)
        {
            differences.Add($"the latest event is noted as {stored.Row.Latest:O}, and is {latest:O}");
        }

        return new(fleet.Name, pass.Events, systems, differences);
    }

    /// <summary>Rebuilds the fleet. Its ingest waits meanwhile.</summary>
    public static async Task RepairAsync(
        FleetStore store,
        Fleet fleet,
        Action<RebuildProgress> progress,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        await Rebuild.LockAsync(transaction, fleet.Name);
        await Rebuild.RunAsync(transaction, await store.ReadAsync(transaction, fleet), progress);
        await transaction.CommitAsync();
    }

    private static IEnumerable<string> CompareTallies(StoredFleet stored, List<TallyRow> rows, TallyTable clean)
    {
        Fleet fleet = stored.Fleet;
        if (rows.RemoveAll(row => (uint)row.Component >= clean.Components || (uint)(row.Level - 1) >= clean.Levels) > 0)
        {
            yield return "there are tallies of components or levels that the fleet does not have";
        }

        var ledger = new Ledger(fleet, fleet.BaselinesAt(stored.Fit));
        ledger.Add(Totals.Cells(rows));
        TallyTable kept = ledger.ToTable();
        for (int component = 0; component < clean.Components; component++)
        {
            for (int level = 0; level < clean.Levels; level++)
            {
                (Tally a, Tally b) = (kept[component, level], clean[component, level]);
                if (a.Failures != b.Failures || !(Math.Abs(a.Exposure - b.Exposure) <= Tolerance * b.Exposure))
                {
                    yield return $"{fleet.Components[component]} at level {level + 1} has {a.Failures} failures and a closed exposure of {a.Exposure:G12}; "
                        + $"its events give {b.Failures} and {b.Exposure:G12}";
                }
            }
        }
    }
}
