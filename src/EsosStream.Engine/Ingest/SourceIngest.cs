using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Sources;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// Stores a log's records and samples, and adds the events that this changes to the log.
/// </summary>
internal sealed class SourceIngest(Transaction transaction, StoredFleet stored, FleetLog log, TimeSpan lateness)
{
    private readonly HashSet<(string System, Event Identity)> touched = [];
    private readonly List<(StoredTag Tag, Instant First, Instant Last)> changedTags = [];

    /// <summary>The samples that are too old, and contradict their tags' changes.</summary>
    public List<FleetEvent> Refused { get; } = [];

    public async Task RunAsync()
    {
        if (log.Sources.Tags.Count > 0)
        {
            await StoreSamplesAsync();
        }

        if (touched.Count + log.Sources.Records.Count == 0)
        {
            return;
        }

        // What an event comes to depends on every source that gives it, so writers take turns from here on.
        transaction.Lock(LockKind.Derivation, log.Fleet.Name);
        if (log.Sources.Records.Count > 0)
        {
            await StoreRecordsAsync();
        }

        if (changedTags.Count > 0)
        {
            touched.UnionWith(await DerivedEvents.RepairsBesideAsync(transaction, [.. changedTags]));
        }

        foreach ((string system, Event e) in await DerivedEvents.ReadAsync(transaction, stored, [.. touched]))
        {
            log.Add(system, e);
        }
    }

    private async Task StoreRecordsAsync()
    {
        Dictionary<string, RecordVersion> known = await RecordTable.FindAsync(
            transaction,
            stored,
            [.. log.Sources.Records.Keys]
        );
        Dictionary<string, RecordVersion> changed = [];
        foreach ((string name, RecordVersion arrived) in log.Sources.Records)
        {
            RecordVersion? before = known.GetValueOrDefault(name);
            RecordVersion after = arrived.With(before);
            if (before is null || !after.Parts.ToHashSet().SetEquals(before.Parts))
            {
                changed[name] = after;
                HashSet<(string System, Event Event)> different = [.. after.Events];
                different.SymmetricExceptWith(before?.Events ?? []);
                touched.UnionWith(different.Select(one => (one.System, one.Event.Identity())));
            }
        }

        RecordTable.Write(transaction, stored, changed);
    }

    private async Task StoreSamplesAsync()
    {
        StoredTag[] tags = await TagStateTable.LockAsync(transaction, stored, [.. log.Sources.Tags.Keys]);
        List<Reading>[] readings = [.. log.Sources.Tags.Values];
        Array.ForEach(readings, TagUpdate.Sort);
        Dictionary<int, List<KeptSample>> around = await ReadAroundLateAsync(tags, readings);
        var updates = new (long TagId, TagUpdate Update)[tags.Length];
        foreach ((int i, (long id, TagState state)) in tags.Index())
        {
            List<KeptSample> near = around.GetValueOrDefault(i) ?? (state.Newest is { } newest ? [newest] : []);
            var update = new TagUpdate(state, near, readings[i], Duration.From(lateness));
            updates[i] = (id, update);
            touched.UnionWith(update.Touched.Select(e => (state.Tag.System, e)));
            if (update.Touched.Exists(e => e.Type <= EventType.Replaced))
            {
                changedTags.Add((tags[i], update.Touched.Min(e => e.Time), update.Touched.Max(e => e.Time)));
            }

            Refused.AddRange(
                update.Refused.Select(old =>
                    state.Tag.SampleAt(log.Fleet, old.Time, old.Type) with
                    {
                        Place = old.Place,
                    }
                )
            );
        }

        TagStateTable.Write(
            transaction,
            [
                .. updates
                    .Where(one => one.Update.After != one.Update.Before)
                    .Select(one => new StoredTag(one.TagId, one.Update.After)),
            ]
        );
        await SampleTable.WriteAsync(transaction, updates);
        log.AddClock(updates.Select(one => one.Update.After));
    }

    /// <summary>Readings that all follow their tag's newest sample need no other.</summary>
    private async Task<Dictionary<int, List<KeptSample>>> ReadAroundLateAsync(
        StoredTag[] tags,
        List<Reading>[] readings
    )
    {
        int[] late =
        [
            .. Enumerable.Range(0, tags.Length).Where(i => readings[i][0].Time <= tags[i].State.Newest?.Time),
        ];
        List<KeptSample>[] around = await SampleTable.AroundAsync(
            transaction,
            Array.ConvertAll(late, i => (tags[i].Id, readings[i][0].Time, readings[i][^1].Time))
        );
        return late.Zip(around).ToDictionary();
    }
}
