using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Registers;

/// <summary>How a register writes dates and numbers, from the cells that leave no doubt.</summary>
internal sealed class RegisterConventions : Conventions
{
    private readonly HashSet<DateOrder> orders = [];
    private readonly HashSet<char> marks = [];
    private readonly char? separator;

    /// <param name="dates">The columns of dates.</param>
    public RegisterConventions(RegisterTable table, IReadOnlyList<int> dates, IReadOnlyList<int> numbers)
    {
        separator = table.Separator;
        foreach (Row row in table.Rows)
        {
            foreach (int column in dates)
            {
                if (WrittenTime.Parse(row[column].Text) is { OrderOpen: true, OwnOrder: { } order })
                {
                    orders.Add(order);
                }
            }

            foreach (int column in numbers)
            {
                if (row[column].Kind == CellKind.Text && Numbers.MarkOf(row[column].Text) is { } mark)
                {
                    marks.Add(mark);
                }
            }
        }
    }

    public override DateOrder? OrderOf(in WrittenTime date) => orders.Count == 1 ? orders.First() : base.OrderOf(date);

    // Semicolons are the separator where the comma is taken for decimals.
    public override bool? IsDecimalMark(char mark) =>
        (marks.Count, separator) switch
        {
            (1, _) => marks.Contains(mark),
            (0, ';') => mark == ',' ? true : null,
            (0, _) => base.IsDecimalMark(mark),
            _ => null,
        };
}
