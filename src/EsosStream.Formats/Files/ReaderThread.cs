using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Files;

/// <summary>What one thread reads with, and where its events go.</summary>
internal sealed class ReaderThread(EventMapper mapper)
{
    public EventMapper Mapper => mapper;

    public Action<FleetEvent> Take { get; set; } = _ => { };

    /// <summary>The pass that is under way.</summary>
    public RecordSource? Source { get; set; }
}
