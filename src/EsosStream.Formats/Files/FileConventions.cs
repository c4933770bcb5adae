using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Formats.Times;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

/// <summary>How numbers are read as times, which is decided for all the files together.</summary>
internal enum NumericTimes
{
    Unix,

    /// <summary>Elapsed below 1e9, and Unix time from there on.</summary>
    BySize,
    Elapsed,
}

/// <summary>
/// Decides for a whole file what one value leaves open.
/// The survey that this takes is made only if such a value turns up.
/// </summary>
/// <param name="expectsDates">Whether the fleet's settings show that its times are on the calendar.</param>
internal sealed class FileConventions(
    RecordSource source,
    Lazy<NotationSurvey> survey,
    NumericTimes numbers,
    char? decimalMark,
    bool expectsDates,
    AccountBook book
) : Conventions(book)
{
    private readonly AccountBook book = book;

    /// <summary>Whether a question had no answer. That concerns the file, and not one row of it.</summary>
    public bool Undecided { get; private set; }

    public string? FirstSmallNumber { get; private set; }

    public bool SawUnixTime { get; private set; }

    public override int? ClockDigits => survey.Value.ClockDigits;

    public override bool MayMarkThousandsWithPoints =>
        (decimalMark ?? (source.Separator is ';' or '\t' ? ',' : '.')) == ',';

    public override void NoteTextDate()
    {
        if (source.HasDateCells && book.IsNew("swap") && survey.Value.DatesLookSwapped)
        {
            book.Warn(
                $"{source.Place}: the dates may be wrong. Those with a day over 12 are text, "
                    + "and all others are date cells: "
                    + "that is what a spreadsheet leaves when it opens a file in the other order, "
                    + "and swaps day and month "
                    + "wherever it can. Read the file from which this workbook was made."
            );
        }
    }

    public override bool IsElapsed(double number, TimeFormat format)
    {
        if (numbers == NumericTimes.Unix || format.HasPattern)
        {
            return false;
        }

        if (numbers == NumericTimes.Elapsed || format.Text == TimeFormat.Elapsed || number < 0)
        {
            return true;
        }

        if (number >= TimeReader.SmallestUnixTime)
        {
            SawUnixTime = true;
            return false;
        }

        if (FirstSmallNumber is null)
        {
            FirstSmallNumber = source.Place;
            CheckForDates(number);
        }

        return true;
    }

    public override DateOrder? OrderOf(in WrittenTime date)
    {
        Dictionary<DateOrder, string> orders = survey.Value.Orders;
        if (orders.Count > 1)
        {
            throw new InputException(
                $"The file mixes day-first dates, such as {orders[DateOrder.DayFirst]}, "
                    + $"with month-first ones, such as {orders[DateOrder.MonthFirst]}. "
                    + "A spreadsheet may have swapped some of them; "
                    + "export the file again, with ISO 8601 dates if you can."
            );
        }

        DateOrder? order = orders.Count == 1 ? orders.Keys.First() : date.OwnOrder ?? date.UsualOrder;
        Undecided |= order is null && date.Month != date.Day;
        if (order is not null && book.IsNew("order"))
        {
            book.Note(
                orders.Count == 1
                    ? $"Dates were read {order.Value.Name()}, as {orders[order.Value]} must be."
                    : $"{source.Place}: dates with dots were read day-first; "
                        + "if they are not, give --time-format month-first."
            );
        }

        return order;
    }

    public override void NoteContradiction() => Undecided = true;

    public override string? AmbiguityOfYear(in WrittenTime date, DateOrder order)
    {
        string? ambiguity = survey.Value.YearMayLead ? base.AmbiguityOfYear(date, order) : null;
        Undecided |= ambiguity is not null;
        return ambiguity;
    }

    public override bool? IsDecimalMark(char mark)
    {
        if (decimalMark is not null || survey.Value.DecimalMarks.Count == 1)
        {
            return mark == (decimalMark ?? survey.Value.DecimalMarks.First());
        }

        // Semicolons are the separator where the comma is taken for decimals.
        bool usual = survey.Value.DecimalMarks.Count == 0 && mark == (source.Separator == ';' ? ',' : '.');
        Undecided |= !usual;
        if (usual && survey.Value.PlainNumbers && book.IsNew("mark"))
        {
            string other = mark == '.' ? "comma" : "point";
            book.Note(
                $"{source.Place}: '{mark}' was read as the decimal mark; if it marks thousands, give --decimal {other}."
            );
        }

        return usual ? true : null;
    }

    /// <summary>Small numbers are read as elapsed times, but a whole file of them may be dates.</summary>
    private void CheckForDates(double number)
    {
        string Ambiguity(string format) =>
            $"{source.Place}: the times are numbers such as {number}, "
            + $"which could be dates (--time-format {format}) or elapsed times (--time-format elapsed)";

        if (TimeReader.SpellsDate(number, 0) && survey.Value.AllSpellDates)
        {
            throw new InputException($"{Ambiguity("yyyyMMdd")}; say which.");
        }

        if (NotationSurvey.DayNumberFormat(number) is { } format && survey.Value.DayNumberFormats.Count == 1)
        {
            if (expectsDates)
            {
                throw new InputException($"{Ambiguity(format)}; say which.");
            }

            book.Warn($"{Ambiguity(format)}; they were read as elapsed.");
        }
        else if (expectsDates)
        {
            book.Note(
                $"{source.Place}: the times are small numbers, so they were read as elapsed, from 0; "
                    + "countFrom, since and timeZone play no part."
            );
        }
    }
}
