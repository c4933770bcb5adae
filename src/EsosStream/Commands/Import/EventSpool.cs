using System.Buffers;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Commands.Import;

/// <summary>
/// Holds the events as JSON Lines on disk, so that nothing is sent before every file has been understood.
/// </summary>
internal sealed class EventSpool : IDisposable
{
    /// <summary>Under the one megabyte that reverse proxies allow by default.</summary>
    private const int ChunkBytes = 900_000;

    private const int PreviewEvents = 10;

    private readonly FileStream file = new(
        Path.GetTempFileName(),
        FileMode.Open,
        FileAccess.ReadWrite,
        FileShare.None,
        1 << 16,
        FileOptions.DeleteOnClose
    );
    private readonly ArrayBufferWriter<byte> line = new();
    private readonly HashSet<(string Fleet, string System)> systems = [];
    private readonly SortedDictionary<EventType, long> types = [];
    private readonly List<FleetEvent> first = [];
    private (Instant Earliest, Instant Latest)? period;

    public long Count { get; private set; }

    public IReadOnlyList<FleetEvent> First => first;

    public void Add(FleetEvent e)
    {
        line.ResetWrittenCount();
        EventWriter.WriteLine(line, e, mapped: true);
        file.Write(line.WrittenSpan);
        if (++Count <= PreviewEvents)
        {
            first.Add(e);
        }

        if (e.Event.Type != EventType.Heartbeat)
        {
            systems.Add((e.Fleet.Name, e.System));
        }

        types[e.Event.Type] = types.GetValueOrDefault(e.Event.Type) + 1;
        Instant time = e.Event.Time;
        (Instant earliest, Instant latest) = period ?? (time, time);
        period = (Instant.Min(earliest, time), Instant.Max(latest, time));
    }

    public string Describe()
    {
        if (period is not var (earliest, latest))
        {
            return "no events";
        }

        IEnumerable<string> counts = types.Select(type => $"{type.Value} {type.Key.ToString().ToLowerInvariant()}");
        return $"{Count} events ({string.Join(", ", counts)}) of {systems.Count} systems, "
            + $"from {earliest.ToUtc():yyyy-MM-dd HH:mm} to {latest.ToUtc():yyyy-MM-dd HH:mm} UTC";
    }

    /// <summary>Whole lines. Each chunk is overwritten by the next.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Chunks()
    {
        byte[] buffer = new byte[ChunkBytes];
        long position = 0;
        while (position < file.Length)
        {
            file.Position = position;
            int read = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            int length = buffer.AsSpan(0, read).LastIndexOf((byte)'\n') + 1;
            position += length;
            yield return buffer.AsMemory(0, length);
        }
    }

    public void Dispose() => file.Dispose();
}
