using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Files;

/// <summary>What one thread reads with, and where its events go.</summary>
/// <param name="mapperFor">Each file may have mappings of its own.</param>
internal sealed class ReaderThread(Func<Origin, EventMapper> mapperFor)
{
    /// <summary>That of the file at hand.</summary>
    public EventMapper Mapper
    {
        get => field ??= mapperFor(default);
        private set;
    }

    public Action<FleetEvent> Take { get; set; } = _ => { };

    /// <summary>The pass that is under way.</summary>
    public RecordSource? Source { get; set; }

    /// <summary>That of the file at hand, as it was given.</summary>
    public string Path { get; private set; } = "";

    public void Begin(InputFile file) => (Mapper, Path) = (mapperFor(file.Origin), file.Name);
}
