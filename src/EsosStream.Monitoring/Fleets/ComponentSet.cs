using System.Collections;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Fleets;

/// <summary>Some of a design's components, by their index. It enumerates them in the design's order.</summary>
/// <param name="Mask">One bit for each component, the first in the lowest. This is what is stored.</param>
[JsonConverter(typeof(Converter))]
public readonly record struct ComponentSet(ulong Mask) : IReadOnlyCollection<int>
{
    public const int Capacity = 64;

    public static ComponentSet Empty => default;

    public int Count => BitOperations.PopCount(Mask);

    public bool IsEmpty => Mask == 0;

    /// <summary>The components from 0 to before <paramref name="count"/>.</summary>
    public static ComponentSet FirstOf(int count) => new(count == Capacity ? ulong.MaxValue : Bit(count) - 1);

    public static ComponentSet Of(IEnumerable<int> components) =>
        components.Aggregate(Empty, (set, component) => set.With(component));

    /// <summary>One of them, which looks random and is the same whenever it is asked for this time.</summary>
    internal int AnyAt(Instant time) =>
        this.ElementAt((int)(new SplitMix(BitConverter.DoubleToInt64Bits(time.Ticks), 0).NextBits() % (ulong)Count));

    public bool Contains(int component) => (Mask & Bit(component)) != 0;

    public ComponentSet With(int component) => new(Mask | Bit(component));

    public ComponentSet With(ComponentSet others) => new(Mask | others.Mask);

    /// <summary>Those that are in both.</summary>
    public ComponentSet Among(ComponentSet others) => new(Mask & others.Mask);

    public ComponentSet Without(int component) => new(Mask & ~Bit(component));

    public ComponentSet Without(ComponentSet others) => new(Mask & ~others.Mask);

    public Enumerator GetEnumerator() => new(Mask);

    IEnumerator<int> IEnumerable<int>.GetEnumerator() => GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static ulong Bit(int component) => 1UL << component;

    internal sealed class Converter : JsonConverter<ComponentSet>
    {
        public override ComponentSet Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => new(reader.GetUInt64());

        public override void Write(Utf8JsonWriter writer, ComponentSet value, JsonSerializerOptions options) =>
            writer.WriteNumberValue(value.Mask);
    }

    /// <summary>A struct, so that the fold's loops allocate nothing.</summary>
    public struct Enumerator(ulong mask) : IEnumerator<int>
    {
        private ulong remaining = mask;

        public int Current { get; private set; }

        readonly object IEnumerator.Current => Current;

        public bool MoveNext()
        {
            if (remaining == 0)
            {
                return false;
            }

            Current = BitOperations.TrailingZeroCount(remaining);
            remaining &= remaining - 1;
            return true;
        }

        readonly void IEnumerator.Reset() => throw new NotSupportedException();

        public readonly void Dispose() { }
    }
}
