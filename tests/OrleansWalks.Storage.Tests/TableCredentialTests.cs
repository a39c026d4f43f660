using Azure.Data.Tables;
using Azure.Data.Tables.Sas;
using OrleansWalks.Testing;

namespace OrleansWalks.Storage.Tests;

public sealed class TableCredentialTests(Azurite azurite) : TableTest(azurite)
{
    [Fact]
    public async Task A_wrong_key_is_refused_at_once_and_not_quoted()
    {
        var wrong = Convert.ToBase64String(Bytes(64));
        var store = Open(Proxy.ConnectionString.Replace(Azurite.AccountKey, wrong, StringComparison.Ordinal));

        var error = await Assert.ThrowsAsync<InvalidInputException>(() => store.ClaimAsync("p", 1, default));
        Assert.Contains("refused the credential", error.Message);
        Assert.DoesNotContain(wrong, error.ToString());
        Assert.Equal(1, Proxy.Requests);
    }

    [Fact]
    public async Task A_credential_that_has_worked_and_is_then_refused_is_an_outage_that_passes()
    {
        var (patient, impatient) = (Store, Impatient);
        await (await patient.ClaimAsync("p", 1, default)).WriteAsync("v", Bytes(9), default);
        Assert.NotNull(await impatient.ReadAsync("p", "v", default));

        Proxy.Inject(ProxyFault.Forbidden);
        var error = await Assert.ThrowsAsync<StorageUnavailableException>(() => impatient.ReadAsync("p", "v", default));
        Assert.Contains("refused the credential", error.Message);
        var refusals = 3;
        Proxy.Inject(_ => refusals-- > 0 ? ProxyFault.Forbidden : ProxyFault.None);
        Assert.Equal(Bytes(9), await patient.ReadAsync("p", "v", default));
    }

    [Fact]
    public async Task A_sign_in_that_has_worked_and_then_fails_is_tried_again()
    {
        var requests = new Requests(StorageAccount.Parse(Proxy.ConnectionString), Requests.DefaultPatience, null);
        var failures = 1;
        Task<int> SignInAsync() => failures-- > 0 ? throw new Azure.Identity.AuthenticationFailedException("Expired.") : Task.FromResult(7);

        await Assert.ThrowsAsync<InvalidInputException>(() => requests.SendAsync(SignInAsync, default));
        Assert.Equal(7, await requests.SendAsync(SignInAsync, default));
        failures = 2;
        Assert.Equal(7, await requests.SendAsync(SignInAsync, default));
    }

    [Fact]
    public async Task A_signature_opens_the_table_until_it_expires()
    {
        var valid = Open(WithSignature(DateTimeOffset.UtcNow.AddDays(1)));
        await (await valid.ClaimAsync("p", 1, default)).WriteAsync("v", Bytes(9), default);
        Assert.Equal(Bytes(9), await valid.ReadAsync("p", "v", default));

        var expired = Open(WithSignature(DateTimeOffset.UtcNow.AddDays(-1)));
        var error = await Assert.ThrowsAsync<InvalidInputException>(() => expired.ReadAsync("p", "v", default));
        Assert.DoesNotContain("sig=", error.ToString());
    }

    [Fact]
    public async Task The_shared_client_rides_out_throttling()
    {
        var refusals = 2;
        Proxy.Inject(_ => refusals-- > 0 ? ProxyFault.ServerBusy : ProxyFault.None);
        await StorageAccount.Parse(Proxy.ConnectionString).CreateClient().CreateTableAsync(TableName);

        Assert.Equal(3, Proxy.Requests);
        Assert.Empty(await Keys());
    }

    private string WithSignature(DateTimeOffset expiry)
    {
        var signature = new TableAccountSasBuilder(TableAccountSasPermissions.All, TableAccountSasResourceTypes.All, expiry)
            .Sign(new TableSharedKeyCredential(Azurite.AccountName, Azurite.AccountKey));
        return $"TableEndpoint=http://127.0.0.1:{Azurite.Port}/{Azurite.AccountName};SharedAccessSignature={signature}";
    }
}
