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
    private readonly List<(string? Import, long Start)> parts = [];
    private (Instant Earliest, Instant Latest)? period;

    private string? lastImport;

    public long Count { get; private set; }

    /// <summary>How many of them are samples or readings.</summary>
    public long Samples { get; private set; }

    public IReadOnlyList<FleetEvent> First => first;

    public IEnumerable<string> Fleets => systems.Select(system => system.Fleet);

    /// <param name="import">The name under which the service is to keep it.</param>
    public void Add(string import, FleetEvent e)
    {
        // Samples are many, and no import can take them back.
        bool isSample = e.Source?.Kind == SourceKind.Tag || e.Event.Type == EventType.Reading;
        Samples += isSample ? 1 : 0;
        string? keptAs = isSample || (parts is [.., (null, _)] && lastImport == import) ? null : import;
        lastImport = import;
        if (parts.Count == 0 || parts[^1].Import != keptAs)
        {
            parts.Add((keptAs, file.Position));
        }

        line.ResetWrittenCount();
        EventWriter.WriteLine(line, e, mapped: true);
        file.Write(line.WrittenSpan);
        Count++;
        if (e.SaysNothing)
        {
            return;
        }

        if (first.Count < PreviewEvents)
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

        string NameOf(EventType type) =>
            Samples > 0 && type == EventType.Heartbeat ? "bad" : type.ToString().ToLowerInvariant();
        IEnumerable<string> counts = types.Select(type => $"{type.Value} {NameOf(type.Key)}");
        static string Many(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
        long all = types.Values.Sum();
        string what = Samples == 0 ? Many(all, "event") : Many(all, "sample") + (Samples < all ? " and events" : "");
        return $"{what} ({string.Join(", ", counts)}) of {Many(systems.Count, "system")}, "
            + $"from {earliest.ToUtc():yyyy-MM-dd HH:mm} to {latest.ToUtc():yyyy-MM-dd HH:mm} UTC";
    }

    /// <summary>Whole lines. Each chunk is overwritten by the next.</summary>
    public IEnumerable<(string? Import, ReadOnlyMemory<byte> Lines)> Chunks()
    {
        byte[] buffer = new byte[ChunkBytes];
        foreach ((int index, (string? import, long start)) in parts.Index())
        {
            long end = index + 1 < parts.Count ? parts[index + 1].Start : file.Length;
            for (long position = start; position < end;)
            {
                file.Position = position;
                Span<byte> read = buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - position));
                file.ReadExactly(read);
                int length = read.LastIndexOf((byte)'\n') + 1;
                position += length;
                yield return (import, buffer.AsMemory(0, length));
            }
        }
    }

    /// <summary>The file gets its name once it is whole, since the first half of a log reads like a log.</summary>
    public async Task SaveAsync(string path, CancellationToken cancellation)
    {
        string unfinished = $"{path}.{Environment.ProcessId}.unfinished";
        try
        {
            await using (var copy = new FileStream(unfinished, FileMode.CreateNew))
            {
                file.Position = 0;
                await file.CopyToAsync(copy, cancellation);
            }

            File.Move(unfinished, path);
        }
        finally
        {
            File.Delete(unfinished);
        }
    }

    public void Dispose() => file.Dispose();
}
