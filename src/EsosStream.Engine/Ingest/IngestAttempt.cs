using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Ingest;

/// <summary>One try at an ingest transaction.</summary>
/// <param name="IsExclusive">
/// Writers of a fleet run side by side. One that met another tries again with the fleet to itself.
/// </param>
internal sealed record IngestAttempt(Transaction Transaction, FleetStore Store, SystemCache Cache, bool IsExclusive)
{
    public Task<StoredFleet> LockAsync(Fleet fleet)
    {
        if (IsExclusive)
        {
            Transaction.Lock(LockKind.Events, fleet.Name);
        }
        else
        {
            Transaction.LockShared(LockKind.Events, fleet.Name);
        }

        return Store.ReadAsync(Transaction, fleet);
    }

    public async Task CommitAsync(List<FleetIngest> parts)
    {
        await Transaction.CommitAsync();
        parts.ForEach(part => part.Remember(Cache));
    }
}
