using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Equally likely tables of multipliers, laid out so that one vector holds a cell of several draws.</summary>
internal sealed class Multipliers
{
    public const int Lanes = 8;

    private const double LargestScaled = 1e300;

    private readonly double[] values;
    private readonly double[] largest;
    private readonly int components;
    private readonly int cells;

    /// <param name="count">1, or a multiple of <see cref="Lanes"/>.</param>
    /// <param name="valueOf">By draw, component and number of components out.</param>
    public Multipliers(int count, int components, int levels, Func<int, int, int, double> valueOf)
    {
        Count = count;
        this.components = components;
        cells = components * levels;
        values = new double[Blocks * Lanes * cells];
        largest = new double[components];
        for (int draw = 0; draw < Blocks * Lanes; draw++)
        {
            for (int cell = 0; cell < cells; cell++)
            {
                (int outCount, int component) = Math.DivRem(cell, components);
                double value = valueOf(draw % count, component, outCount);
                values[Index(draw, component, outCount)] = value;
                largest[component] = Math.Max(largest[component], value);
            }
        }
    }

    private Multipliers(int count, int components, int cells)
    {
        Count = count;
        this.components = components;
        this.cells = cells;
        values = GC.AllocateUninitializedArray<double>(Blocks * Lanes * cells);
        largest = new double[components];
    }

    public int Count { get; }

    public int Components => components;

    public int Levels => cells / components;

    public int Blocks => (Count + Lanes - 1) / Lanes;

    public double this[int draw, int component, int outCount] => values[Index(draw, component, outCount)];

    /// <summary>Over all draws and levels.</summary>
    public double Largest(int component) => largest[component];

    /// <summary>A block of draws from one level on: each level in turn, by component.</summary>
    public ReadOnlySpan<Vector512<double>> From(int block, int outCount) =>
        MemoryMarshal.Cast<double, Vector512<double>>(values)[((block * cells) + (outCount * components))..];

    /// <summary>The draws of something else that go with a block of these. A lone draw takes its typical value.</summary>
    public Vector512<double> Block(double[] others, int block, double typical) =>
        Count == 1 ? Vector512.Create(typical) : Vector512.Create<double>(others.AsSpan(block * Lanes % others.Length));

    /// <summary>As many of the draws as the scaling has, each multiplied by its factors.</summary>
    public Multipliers Times(Scaling scaling)
    {
        var scaled = new Multipliers(Math.Min(Count, scaling.ByLevel[0].Length), components, cells);
        ReadOnlySpan<Vector512<double>> from = MemoryMarshal.Cast<double, Vector512<double>>(values);
        Span<Vector512<double>> to = MemoryMarshal.Cast<double, Vector512<double>>(scaled.values.AsSpan());
        for (int component = 0; component < components; component++)
        {
            Vector512<double> most = Vector512<double>.Zero;
            for (int block = 0; block < scaled.Blocks; block++)
            {
                Vector512<double> own = Block(scaling.ByComponent[component], block);
                for (int outCount = 0; outCount * components < cells; outCount++)
                {
                    int vector = (block * cells) + (outCount * components) + component;
                    Vector512<double> factor = own * Block(scaling.ByLevel[outCount], block);
                    to[vector] = Vector512.MinNative(from[vector] * factor, Vector512.Create(LargestScaled));
                    most = Vector512.MaxNative(most, to[vector]);
                }
            }

            for (int lane = 0; lane < Lanes; lane++)
            {
                scaled.largest[component] = Math.Max(scaled.largest[component], most[lane]);
            }
        }

        return scaled;
    }

    private static Vector512<double> Block(double[] draws, int block) =>
        draws.Length == 1 ? Vector512.Create(draws[0]) : Vector512.Create<double>(draws.AsSpan(block * Lanes));

    private int Index(int draw, int component, int outCount)
    {
        int block = draw / Lanes;
        int vector = (block * cells) + (outCount * components) + component;
        return (vector * Lanes) + (draw % Lanes);
    }
}
