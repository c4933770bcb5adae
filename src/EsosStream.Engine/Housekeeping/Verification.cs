using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Signals;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Housekeeping;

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
        var pass = new CleanPass(snapshot, stored) { AllowsForDueChanges = true };
        List<string> wrongSystems = [];
        long systems = 0;
        foreach (SystemWrite[] page in pass.Pages())
        {
            wrongSystems.AddRange(await FindWrongAsync(snapshot, page));
            systems += page.Count(system => system.Phase != Phase.Unseen);
            progress(pass.Progress);
        }

        string[] differences =
        [
            .. Describe(wrongSystems),
            .. CompareTallies(
                stored,
                await TotalsTables.ReadCellsAsync(snapshot, stored.Id),
                pass.Totals.Closed.ToTable()
            ),
            .. await CompareCountsAsync(snapshot, stored, pass),
            .. SignalTable
                .Damaged(snapshot, stored.Id)
                .Take(MostSystemsNamed)
                .Select(system => $"some of the readings and warnings of {system} cannot be read; a repair drops them"),
        ];
        return new(fleet.Name, pass.Evidence.Events, systems, differences);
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
        Rebuild.Lock(transaction, fleet.Name);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        PastEstimatesTable.Clear(transaction, stored.Id);
        SignalTable.RemoveDamaged(transaction, stored.Id);
        await Rebuild.RunAsync(transaction, stored, progress);
        await transaction.CommitAsync();
    }

    private static async Task<IEnumerable<string>> FindWrongAsync(Transaction snapshot, SystemWrite[] page)
    {
        HashSet<long> wrong =
        [
            .. await SystemTable.MislabelledAsync(snapshot, page),
            .. await CheckpointTable.MismatchedAsync(snapshot, page),
        ];
        return page.Where(system =>
                wrong.Contains(system.Id) || !system.Packed.AsSpan().SequenceEqual(system.Read!.Value.Packed)
            )
            .Select(system => system.Name);
    }

    private static IEnumerable<string> Describe(List<string> wrongSystems)
    {
        foreach (string system in wrongSystems.Take(MostSystemsNamed))
        {
            yield return $"the stored state of {system} is not the one its events give";
        }

        if (wrongSystems.Count > MostSystemsNamed)
        {
            yield return $"nor are those of {wrongSystems.Count - MostSystemsNamed:N0} more systems";
        }
    }

    private static IEnumerable<string> CompareTallies(StoredFleet stored, List<StoredCell> cells, TallyTable clean)
    {
        Fleet fleet = stored.Fleet;
        if (
            cells.RemoveAll(one => (uint)one.Cell.Component >= clean.Components || (uint)one.Cell.Out >= clean.Levels)
            > 0
        )
        {
            yield return "there are tallies of components or levels that the fleet does not have";
        }

        var ledger = new Ledger(fleet, fleet.BaselinesAt(stored.Fit));
        ledger.Add(cells.Select(one => one.Cell));
        TallyTable table = ledger.ToTable();
        for (int component = 0; component < clean.Components; component++)
        {
            for (int outCount = 0; outCount < clean.Levels; outCount++)
            {
                Tally kept = table[component, outCount];
                Tally right = clean[component, outCount];
                bool sameExposure = Math.Abs(kept.Exposure - right.Exposure) <= Tolerance * right.Exposure;
                if (kept.Failures != right.Failures || !sameExposure)
                {
                    yield return $"{fleet.Components[component]} at level {outCount + 1} has {kept.Failures} failures "
                        + $"and a closed exposure of {kept.Exposure:G12}; "
                        + $"its events give {right.Failures} and {right.Exposure:G12}";
                }
            }
        }
    }

    private static async Task<List<string>> CompareCountsAsync(Transaction snapshot, StoredFleet stored, CleanPass pass)
    {
        List<string> differences = [];
        if (!pass.Totals.States.ToHashSet().SetEquals(await TotalsTables.ReadStatesAsync(snapshot, stored.Id)))
        {
            differences.Add("the numbers of systems in each state, or their open exposure, differ");
        }

        if (stored.Evidence.Events != pass.Evidence.Events)
        {
            differences.Add(
                $"{stored.Evidence.Events:N0} events are counted, and {pass.Evidence.Events:N0} are stored"
            );
        }

        if (stored.Evidence.Failures != pass.Evidence.Failures)
        {
            differences.Add(
                $"{stored.Evidence.Failures:N0} failures are counted, and its events give {pass.Evidence.Failures:N0}"
            );
        }

        DateTime? latest = (await pass.LatestAsync())?.ToUtc();
        if (latest != stored.Row.Latest)
        {
            differences.Add($"the latest event is noted as {stored.Row.Latest:O}, and is {latest:O}");
        }

        return differences;
    }
}
