using Azure.Data.Tables;

namespace OrleansWalks.Storage.Tests;

public sealed class TableLimitsTests
{
    [Theory]
    [InlineData(100, 1, 1, null)]
    [InlineData(101, 1, 1, "100 entities")]
    [InlineData(1, 252, 1, null)]
    [InlineData(1, 253, 1, "255 properties")]
    [InlineData(1, 15, 65_536, null)]
    [InlineData(1, 1, 65_537, "64 KiB")]
    [InlineData(1, 16, 65_536, "1 MiB")]
    [InlineData(4, 11, 65_536, null)]
    [InlineData(4, 12, 65_536, "4 MiB")] // 3 MiB of data, which base64 takes over the limit.
    public void Sizes_are_those_of_the_service(int rows, int properties, int bytes, string? broken)
    {
        var data = Enumerable.Range(0, properties).ToDictionary(index => $"D{index}", object (_) => new byte[bytes]);
        var error = Check([.. Enumerable.Range(0, rows).Select(Row)]);

        Assert.Equal(broken is null, error is null);
        Assert.Contains(broken ?? "", error ?? "");

        TableEntity Row(int index) => new(data.ToDictionary()) { PartitionKey = "p", RowKey = $"{index}" };
    }

    [Theory]
    [InlineData("a/b")]
    [InlineData(@"a\b")]
    [InlineData("a#b")]
    [InlineData("a?b")]
    [InlineData("a\tb")]
    public void Keys_exclude_some_characters(string key)
    {
        Assert.Contains("keys", Check(new TableEntity("p", key)));
        Assert.Contains("keys", Check(new TableEntity(key, "r")));
    }

    [Fact]
    public void A_transaction_holds_distinct_rows_of_one_partition()
    {
        Assert.Contains("one partition", Check(new TableEntity("p", "a"), new TableEntity("q", "b")));
        Assert.Contains("once", Check(new TableEntity("p", "a"), new TableEntity("p", "a")));
    }

    [Theory]
    [InlineData("ab")]
    [InlineData("1abc")]
    [InlineData("a-bc")]
    public void A_bad_table_name_is_refused(string table) =>
        Assert.Throws<ArgumentException>(() => new TableConnection(StorageAccount.Parse("UseDevelopmentStorage=true"), table));

    private static string? Check(params TableEntity[] rows) => Record.Exception(() =>
        TableLimits.Check([.. rows.Select(row => new TableTransactionAction(TableTransactionActionType.Add, row))]))?.Message;
}
