using System.Buffers;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Commands.Import;

/// <summary>Holds the events as JSON Lines on disk, so that nothing is sent before every file has been understood.</summary>
internal sealed class EventSpool : IDisposable
{
    /// <summary>Under the one megabyte that reverse proxies allow by default.</summary>
    private const int ChunkBytes = 900_000;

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
    private Instant earliest = new(double.MaxValue);
    private Instant latest = new(double.MinValue);

    public long Count { get; private set; }

    public IReadOnlyList<FleetEvent> First => first;

    public void Add(FleetEvent e)
    {
        line.ResetWrittenCount();
        EventWriter.WriteLine(line, e, mapped: true);
        file.Write(line.WrittenSpan);
        if (++Count <= 10)
        {
            first.Add(e);
        }

        if (e.Event.Type != EventType.Heartbeat)
        {
            systems.Add((e.Fleet.Name, e.System));
        }

        types[e.Event.Type] = types.GetValueOrDefault(e.Event.Type) + 1;
        earliest = Instant.Min(earliest, e.Event.Time);
        latest = Instant.Max(latest, e.Event.Time);
    }

    public string Describe() =>
        Count == 0
            ? "no events"
            : $"{Count} events ({string.Join(", ", types.Select(type => $"{type.Value} {type.Key.ToString().ToLowerInvariant()}"))}) of {systems.Count} systems, "
                + $"from {earliest.ToUtc():yyyy-MM-dd HH:mm} to {latest.ToUtc():yyyy-MM-dd HH:mm} UTC";

    /// <summary>Whole lines. Each chunk is overwritten by the next.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Chunks()
    {
        byte[] buffer = new byte[ChunkBytes];
        for (long position = 0; position < file.Length;)
        {
            file.Position = position;
            int length =
                buffer
                    .AsSpan(0, file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false))
                    .LastIndexOf((byte)'\n') + 1;
            position += length;
            yield return buffer.AsMemory(0, length);
        }
    }

    public void Dispose() => file.Dispose();
}
