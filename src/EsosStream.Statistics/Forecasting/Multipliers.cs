using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Equally likely tables of multipliers, laid out so that one vector holds a cell of several draws.</summary>
internal sealed class Multipliers
{
    public const int Lanes = 8;

    private readonly double[] values;
    private readonly double[] largest;
    private readonly int components,
        cells;

    /// <param name="count">1, or a multiple of <see cref="Lanes"/>.</param>
    /// <param name="valueOf">By draw, component and level.</param>
    public Multipliers(int count, int components, int levels, Func<int, int, int, double> valueOf)
    {
        (Count, this.components, cells) = (count, components, components * levels);
        values = new double[Blocks * Lanes * cells];
        largest = new double[components];
        for (int draw = 0; draw < Blocks * Lanes; draw++)
        {
            for (int cell = 0; cell < cells; cell++)
            {
                (int level, int component) = Math.DivRem(cell, components);
                double value = values[Index(draw, component, level)] = valueOf(draw % count, component, level);
                largest[component] = Math.Max(largest[component], value);
            }
        }
    }

    public int Count { get; }

    public int Blocks => (Count + Lanes - 1) / Lanes;

    public double this[int draw, int component, int level] => values[Index(draw, component, level)];

    /// <summary>Over all draws and levels.</summary>
    public double Largest(int component) => largest[component];

    /// <summary>One level of a block of draws, by component.</summary>
    public ReadOnlySpan<Vector512<double>> Of(int block, int level) =>
        MemoryMarshal.Cast<double, Vector512<double>>(
            values.AsSpan(Index(block * Lanes, 0, level), components * Lanes)
        );

    private int Index(int draw, int component, int level) =>
        ((((draw / Lanes * cells) + (level * components)) + component) * Lanes) + (draw % Lanes);
}
