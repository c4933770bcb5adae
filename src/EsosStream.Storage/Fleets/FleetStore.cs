using EsosStream.Monitoring.Fleets;

namespace EsosStream.Storage.Fleets;

/// <summary>The database, as a worker with one fleet file sees it.</summary>
public sealed class FleetStore(Database database, IReadOnlyList<Fleet> fleets)
{
    public Database Database => database;

    /// <summary>In the order in which a transaction locks them.</summary>
    public IReadOnlyList<Fleet> Fleets { get; } = [.. fleets.OrderBy(fleet => fleet.Name, StringComparer.Ordinal)];

    internal string Fingerprint { get; } = FleetDesign.Fingerprint(fleets);

    /// <summary>Throws unless the database still follows this fleet file.</summary>
    public async Task CheckAsync(CancellationToken cancellation)
    {
        await using Transaction transaction = await database.SnapshotAsync(cancellation);
        await ReadAsync(transaction, Fleets[0]);
    }

    internal async Task<StoredFleet> ReadAsync(Transaction transaction, Fleet fleet) =>
        await StoredFleet.ReadRowAsync(transaction, fleet.Name) switch
        {
            null => throw new FleetFileMismatchException(
                $"The database does not know the fleet {fleet.Name}. Start `esos serve` with this fleet file."
            ),
            { } row when row.Fingerprint != Fingerprint => throw new FleetFileMismatchException(
                "The database follows another fleet file: that of the worker that started last. Start this again with the same file."
            ),
            { } row => new(fleet, row),
        };
}

/// <summary>Working on would mix statistics, or alerts, of two fleet files.</summary>
public sealed class FleetFileMismatchException(string message) : Exception(message);
