using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>A system as it is stored, and its normalised events in a batch.</summary>
/// <param name="Row">Null for a system that has none yet.</param>
internal readonly record struct SystemBatch(string Name, StoredSystem? Row, SystemFold Fold, List<Event> Events)
{
    /// <summary>How many of the events its fold has passed. The others are certainly new.</summary>
    public int Late { get; } = Fold.HasPassed(Events[0]) ? Events.FindLastIndex(Fold.HasPassed) + 1 : 0;

    /// <summary>Of one that has a row, as all with late events have.</summary>
    public long Id => Row!.Value.Id;

    public ReadOnlySpan<Event> New => CollectionsMarshal.AsSpan(Events)[Late..];
}
