using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;

namespace EsosStream.Storage.Signals;

/// <summary>One channel's points within a block.</summary>
/// <param name="Component">As <see cref="Fleets.ComponentIds"/> numbers it.</param>
internal readonly record struct StoredSeries(short Component, Signal Signal, List<Point> Points);

/// <summary>
/// A block holds six hours of one system's signals. Each series is its component, kind, name and length, and then five
/// bytes of microseconds into the block and four of value for each point. This layout is stored data.
/// </summary>
internal static class SignalCodec
{
    public const int BytesOfPoint = 9;

    private static readonly Duration BlockLength = Duration.From(TimeSpan.FromHours(6));

    public static int BlockOf(Instant time) => (int)Math.Floor(time.Ticks / BlockLength.Ticks);

    /// <summary>The same points give the same bytes, however they arrived.</summary>
    public static byte[] Pack(int block, List<StoredSeries> all)
    {
        all.Sort(Compare);
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach ((short component, Signal signal, List<Point> points) in all)
        {
            writer.Write(component);
            writer.Write((byte)signal.Kind);
            writer.Write(signal.Name);
            writer.Write((byte)points.Count);
            foreach (Point point in points)
            {
                long offset = (long)(point.Time - StartOf(block)).Ticks;
                writer.Write((uint)offset);
                writer.Write((byte)(offset >> 32));
                writer.Write(point.Value);
            }
        }

        return bytes.ToArray();
    }

    public static List<StoredSeries> Unpack(int block, byte[] packed)
    {
        List<StoredSeries> all = [];
        using var reader = new BinaryReader(new MemoryStream(packed));
        while (reader.BaseStream.Position < packed.Length)
        {
            (short component, var kind, string name, int count) = (
                reader.ReadInt16(),
                (SignalKind)reader.ReadByte(),
                reader.ReadString(),
                reader.ReadByte()
            );
            List<Point> points = new(count);
            while (points.Count < count)
            {
                long offset = reader.ReadUInt32() | ((long)reader.ReadByte() << 32);
                points.Add(new(StartOf(block) + new Duration(offset), reader.ReadSingle()));
            }

            all.Add(new(component, new(kind, name), points));
        }

        return all;
    }

    /// <summary>What is kept of a stored block and some more of its series.</summary>
    public static byte[] Merge(int block, byte[] packed, IEnumerable<StoredSeries> more)
    {
        Dictionary<(short, Signal), StoredSeries> all = Unpack(block, packed)
            .ToDictionary(one => (one.Component, one.Signal));
        foreach (StoredSeries series in more.Where(one => !all.TryAdd((one.Component, one.Signal), one)))
        {
            List<Point> points = all[(series.Component, series.Signal)].Points;
            points.AddRange(series.Points);
            Point.Thin(points, Point.Slot);
        }

        return Pack(block, [.. all.Values]);
    }

    public static bool IsSound(int block, byte[] packed)
    {
        try
        {
            List<StoredSeries> all = Unpack(block, packed);
            return all.TrueForAll(series => series.Points.TrueForAll(point => BlockOf(point.Time) == block))
                && Merge(block, [], all.Concat(Unpack(block, packed))).AsSpan().SequenceEqual(packed);
        }
        catch (Exception damage) when (damage is IOException or FormatException)
        {
            return false;
        }
    }

    private static Instant StartOf(int block) => Instant.Epoch + (BlockLength * block);

    private static int Compare(StoredSeries left, StoredSeries right) =>
        (left.Component, left.Signal.Kind).CompareTo((right.Component, right.Signal.Kind)) is not 0 and var order
            ? order
            : string.CompareOrdinal(left.Signal.Name, right.Signal.Name);
}
