using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Sources;

namespace EsosStream.Engine.Fleets;

/// <summary>The database, as a worker with one fleet file sees it.</summary>
public sealed class FleetStore(Database database, FleetCatalog catalog)
{
    public Database Database => database;

    public FleetCatalog Catalog => catalog;

    /// <summary>In the order in which a transaction locks them.</summary>
    public IReadOnlyList<Fleet> Fleets { get; } =
    [.. catalog.Fleets.OrderBy(fleet => fleet.Name, StringComparer.Ordinal)];

    /// <summary>Differs between any two fleet files that would read, count or judge differently.</summary>
    internal string Fingerprint =>
        field ??= catalog.Sites.Count == 0 ? OfFleets : StoredDesign.Hash(new { OfFleets, catalog.Sites });

    private string OfFleets =>
        StoredDesign.Hash(
            Fleets.Select(fleet => new
            {
                fleet.Name,
                Design = StoredDesign.Of(fleet),
                Stated = fleet.Baselines.Select(spec => spec.ScaleStated),
                fleet.OrderRestricted,
                fleet.Clock,
                fleet.Alerts,
                fleet.Effects,
                Attributes = fleet.Attributes.Values,
                Tags = fleet
                    .Specs.OrderBy(spec => spec.Key, StringComparer.Ordinal)
                    .SelectMany(spec => spec.Value.Tags, (spec, tag) => new { spec.Key, tag }),
                Reading = catalog.ReadingSettingsOf(fleet),
            })
        );

    /// <summary>The tags that no longer tell their systems' states.</summary>
    internal async Task<Lapses> LapsesAsync(Transaction snapshot, StoredFleet stored, Instant asOf)
    {
        InputMappings input = catalog.InputOf(stored.Fleet);
        if (!input.HasTags)
        {
            return new(stored.Fleet, []);
        }

        List<TagState> lapsed = await TagStateTable.LapsedAsync(
            snapshot,
            stored,
            asOf - Duration.From(input.ShortestSilence)
        );
        return input.LapsesOf(stored.Fleet, lapsed, await TagStateTable.UnheardAsync(snapshot, stored.Id), asOf);
    }

    /// <summary>Throws unless the database still follows this fleet file.</summary>
    internal Task CheckAsync(CancellationToken cancellation) => ReadAsync(Fleets[0], cancellation);

    internal Task<StoredFleet> ReadAsync(Fleet fleet, CancellationToken cancellation) =>
        database.ReadAsync(snapshot => ReadAsync(snapshot, fleet), cancellation);

    /// <exception cref="FleetFileMismatchException">The database does not follow this fleet file.</exception>
    internal async Task<StoredFleet> ReadAsync(Transaction transaction, Fleet fleet) =>
        Checked(fleet, await FleetTable.FindAsync(transaction, fleet.Name));

    /// <summary>In the order of <see cref="Fleets"/>.</summary>
    /// <exception cref="FleetFileMismatchException">The database does not follow this fleet file.</exception>
    internal async Task<StoredFleet[]> ReadAllAsync(Transaction transaction)
    {
        Dictionary<string, FleetRow> rows = (await FleetTable.AllAsync(transaction)).ToDictionary(row => row.Name);
        return [.. Fleets.Select(fleet => Checked(fleet, rows.GetValueOrDefault(fleet.Name)))];
    }

    private StoredFleet Checked(Fleet fleet, FleetRow? row)
    {
        if (row is null)
        {
            throw new FleetFileMismatchException(
                $"The database does not know the fleet {fleet.Name}. Start `esos serve` with this fleet file."
            );
        }

        // A request may have found its fleet just before a changed file was taken up.
        if (row.Fingerprint != Fingerprint || !ReferenceEquals(catalog.Find(fleet.Name), fleet))
        {
            throw new FleetFileMismatchException(
                "The database follows another fleet file, which a worker brought later. "
                    + "Give this worker or command the same file."
            );
        }

        return new(fleet, row);
    }
}

/// <summary>Working on would mix the events, statistics or alerts of two fleet files.</summary>
public sealed class FleetFileMismatchException(string message) : Exception(message);
